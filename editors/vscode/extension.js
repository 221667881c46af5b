const fs = require("fs");
const path = require("path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

function program() {
  const inVenv = process.platform === "win32" ? ["Scripts", "nsdp.exe"] : ["bin", "nsdp"];
  const local = (vscode.workspace.workspaceFolders ?? []).map((folder) => path.join(folder.uri.fsPath, ".venv", ...inVenv));
  return vscode.workspace.getConfiguration("nsdp").get("path") || local.find((file) => fs.existsSync(file)) || "nsdp";
}

async function stop() {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) await stopping.stop();
}

async function restart() {
  await stop();
  if (!vscode.workspace.isTrusted) return;
  const command = program();
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "nsdp" }));
  client = new LanguageClient("nsdp", "nsdplang", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install nsdplang with its lsp extra, or set nsdp.path.`);
  }
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("nsdp.path") && restart()),
  );
  return restart();
};

exports.deactivate = stop;
