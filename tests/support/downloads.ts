// What the sandbox's tests need from npm and PyPI beside the project's own packages. Each is installed
// once, outside the checkout. Run this file before entering a network namespace.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { engines } from "../../package.json";
import { ROOT } from "./processes";

export const OLDEST_NODE = `${engines.node.replace(">=", "")}.0`;
/** Oldest first. Add each later one whose state differs. */
export const RELEASES = ["2dd1e5c", "547d8ae", "bfd67d4"];
export const [RELEASED] = RELEASES;
export const AZ_VERSION = "2.91.0";

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "aks-nap-webhook");
const QUIETLY = ["--prefer-offline", "--no-audit", "--no-fund"];

/** The folder `name` in the cache, which appears only once `fill` has succeeded. */
function cached(name, fill) {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const unfinished = mkdtempSync(`${folder}.`);
  try {
    fill(unfinished);
    renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}

/** A folder that holds `node` in the oldest version that package.json allows. */
export const oldestNodeFolder = () =>
  cached(`node-${OLDEST_NODE}`, (cwd) => {
    const manifest = { dependencies: { node: OLDEST_NODE }, allowScripts: { node: true } };
    writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
    execFileSync("npm", ["install", "--prefix", cwd, ...QUIETLY], { cwd });
    renameSync(join(cwd, "node_modules/node/bin/node"), join(cwd, "node"));
  });

/** A folder with the files of a commit, and the packages of its own lockfile. */
export const installedCommit = (commit) =>
  cached(`commit-${commit}`, (cwd) => {
    const input = execFileSync("git", ["archive", commit], { cwd: ROOT, maxBuffer: 2 ** 28 });
    execFileSync("tar", ["-x"], { cwd, input });
    execFileSync("npm", ["ci", "--prefix", cwd, "--include=dev", "--ignore-scripts", ...QUIETLY]);
  });

/** A Python that has the Azure CLI. The environment's scripts do not survive its rename, but this does. */
export function pythonWithAz() {
  const folder = cached(`azure-cli-${AZ_VERSION}`, (venv) => {
    execFileSync("python3", ["-m", "venv", venv]);
    const install = ["install", "--quiet", "--no-compile", "--disable-pip-version-check"];
    execFileSync(join(venv, "bin/pip"), [...install, `azure-cli==${AZ_VERSION}`]);
  });
  return join(folder, "bin/python");
}

if (require.main === module) {
  oldestNodeFolder();
  pythonWithAz();
  RELEASES.forEach(installedCommit);
}
