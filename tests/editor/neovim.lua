-- Uses the open plan as a person would, and prints what came of it.
local function ask(method, word, more)
  vim.fn.cursor(1, 1)
  vim.fn.search(word)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 90000))).result
end

local function diagnostics(count)
  assert(vim.wait(90000, function() return #vim.diagnostic.get(0) == count end, 20))
  return vim.diagnostic.get(0)
end

local function session()
  local seen = {}
  seen.opened = diagnostics(1)[1].message
  local at = { line = diagnostics(1)[1].lnum, character = 0 }
  local fix = ask("codeAction", "egde", { range = { start = at, ["end"] = at }, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  diagnostics(0)
  seen.hover = ask("hover", "peak").contents.value
  seen.definition = ask("definition", "south")[1].uri:match("[^/]*$")
  seen.references = #ask("references", "amf", { context = { includeDeclaration = true } })
  seen.outline = ask("documentSymbol", "amf")[2].name
  seen.completion = vim.tbl_map(function(item) return item.label end, ask("completion", [[: \zsbroadband]]).items)
  vim.lsp.util.apply_workspace_edit(ask("rename", "edge", { newName = "metro" }), "utf-16")
  local options = { options = { tabSize = 2, insertSpaces = true } }
  vim.lsp.util.apply_text_edits(ask("formatting", "metro", options), vim.api.nvim_get_current_buf(), "utf-16")
  seen.text = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n") .. "\n"
  local stopped = next(vim.lsp.buf_get_clients(0))
  vim.lsp.stop_client(stopped, true)
  assert(vim.wait(90000, function() return not vim.lsp.get_client_by_id(stopped) end, 20))
  vim.cmd("edit!")
  seen.restarted = vim.wait(30000, function() return next(vim.lsp.buf_get_clients(0)) ~= nil end, 20)
  return seen
end

io.stdout:write(vim.json.encode(select(2, pcall(session))))
vim.cmd("qall!")
