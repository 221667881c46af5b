// Activates the extension against stand-ins for VS Code and its client, and prints the commands that it starts.
const Module = require("module");

const { folder, setting, trusted } = JSON.parse(process.argv[2]);
const started = [];
const standIns = {
  vscode: {
    workspace: {
      isTrusted: trusted,
      workspaceFolders: [{ uri: { fsPath: folder } }],
      getConfiguration: () => ({ get: () => setting }),
      onDidGrantWorkspaceTrust() {},
      onDidChangeConfiguration() {},
    },
  },
  "vscode-languageclient/node": {
    LanguageClient: class {
      constructor(id, name, server) {
        this.start = async () => started.push([server.command, ...server.args]);
      }
    },
  },
};
const load = Module._load;
Module._load = (name, ...more) => standIns[name] ?? load(name, ...more);

require("..").activate({ subscriptions: [] }).then(() => console.log(JSON.stringify(started)));
