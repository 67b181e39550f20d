// Starts `escarp lsp` when a `.pde` file is opened.
const { window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async ({ subscriptions }) => {
  const command = workspace.getConfiguration("escarp").get("path");
  const tables = workspace.createFileSystemWatcher("**/*.{csv,tsv,txt,dat}");
  subscriptions.push(tables);
  const options = { documentSelector: [{ language: "escarp" }], synchronize: { fileEvents: tables } };
  client = new LanguageClient("escarp", "escarp", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`"${command} lsp" did not start. Install escarp, or set "escarp.path" to the command.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
