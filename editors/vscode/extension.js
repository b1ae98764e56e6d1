// Runs deplsp for Go files. The server has every feature; this finds it and keeps it started.
const { execFile } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
let restarts = Promise.resolve(); // one at a time, so that two servers never run

exports.activate = (context) => {
  const log = vscode.window.createOutputChannel("knot");
  const restart = () => {
    restarts = restarts.then(stop).then(() => start(log)).catch((error) => log.appendLine(String(error)));
  };
  const watcher = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("knot.path") || change.affectsConfiguration("knot.tags")) restart();
  });
  context.subscriptions.push(log, watcher);
  restart();
};

exports.deactivate = () => restarts.then(stop);

async function start(log) {
  const settings = vscode.workspace.getConfiguration("knot");
  const chosen = settings.get("path");
  const command = chosen ? [chosen].find(isProgram) : await findServer();
  if (!command) {
    const problem = chosen ? `knot.path is ${chosen}, which is not the absolute path of a program` : "deplsp was not found";
    vscode.window.showErrorMessage(
      `knot: ${problem}. Install it with "go install -C /path/to/knot/cmd/deplsp ." and reload the window, or set knot.path.`,
    );
    return;
  }
  client = new LanguageClient("knot", "knot", { command, args: ["-tags", settings.get("tags")] }, {
    documentSelector: [{ language: "go", scheme: "file" }],
    outputChannel: log,
    middleware: { provideCompletionItem },
  });
  await client.start();
}

// stop does not fail: a server that hangs must not keep the next one from starting.
async function stop() {
  const old = client;
  client = undefined;
  await old?.dispose().catch(() => {});
}

// findServer looks on PATH, and then where "go install" puts programs.
async function findServer() {
  const name = process.platform === "win32" ? "deplsp.exe" : "deplsp";
  const among = (folders) => folders.map((folder) => path.join(folder, name)).find(isProgram);
  const onPath = among((process.env.PATH ?? "").split(path.delimiter));
  if (onPath) return onPath;
  const { GOBIN, GOPATH } = await promisify(execFile)("go", ["env", "-json", "GOBIN", "GOPATH"])
    .then(({ stdout }) => JSON.parse(stdout))
    .catch(() => process.env);
  const roots = [...(GOPATH ?? "").split(path.delimiter), path.join(os.homedir(), "go")];
  return among([GOBIN ?? "", ...roots.map((root) => path.join(root, "bin"))]);
}

// isProgram refuses a relative path, which would name a file of the workspace.
function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return path.isAbsolute(file) && fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

// An accepted "new=" is not typed, so its "=" would not open the list of values by itself.
async function provideCompletionItem(document, position, context, token, next) {
  const list = await next(document, position, context, token);
  for (const item of list?.items ?? []) {
    if (typeof item.insertText === "string" && item.insertText.endsWith("=")) {
      item.command = { title: "Suggest a value", command: "editor.action.triggerSuggest" };
    }
  }
  return list;
}
