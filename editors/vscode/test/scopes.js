// Prints, for each file named, each line's tokens as [text, innermost scope], from the engine that VS Code uses.
const fs = require("fs");
const path = require("path");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function main(files) {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const [stated] = require("../package.json").contributes.grammars;
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require(path.join("..", stated.path)),
  });
  const grammar = await registry.loadGrammar(stated.scopeName);
  const scopes = (file) => {
    let stack = textmate.INITIAL;
    return fs.readFileSync(file, "utf8").split("\n").map((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
      stack = ruleStack;
      return tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]);
    });
  };
  console.log(JSON.stringify(files.map(scopes)));
}

main(process.argv.slice(2));
