// @ts-check
// Plain JavaScript: it runs before TypeScript is installed.
const { spawnSync } = require("node:child_process");
const { linkSync, readFileSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");
/** Holds the ID of the process that installs. `npm ci` empties node_modules, so it lies beside that. */
const lock = join(root, ".installing");

/** @type {(file: string) => number} */
const modified = (file) => statSync(join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isStale = () => modified("node_modules/.package-lock.json") < modified("package-lock.json");

/** The process that holds the lock, if it still runs. One that was killed has its lock removed. */
function holder() {
  try {
    const pid = Number(readFileSync(lock, "utf8"));
    process.kill(pid, 0);
    return pid;
  } catch (error) {
    if (Object(error).code === "ESRCH") rmSync(lock, { force: true });
    return undefined;
  }
}

/** A link appears whole or not at all, so nobody reads a lock without its ID. */
function tryToLock() {
  const own = `${lock}.${process.pid}`;
  writeFileSync(own, String(process.pid));
  try {
    linkSync(own, lock);
    return true;
  } catch (error) {
    if (Object(error).code !== "EEXIST") throw error;
    return false;
  } finally {
    rmSync(own);
  }
}

function install() {
  console.error("Installing dependencies (npm ci)");
  // npm's temporary clone of a git URL is only built, which needs no install script.
  const scripts = process.env._PACOTE_NO_PREPARE_ ? " --ignore-scripts" : "";
  const { status } = spawnSync(
    `npm ci --global=false --include=dev --no-audit --no-fund${scripts}`,
    {
      cwd: root,
      shell: true,
      // Standard output is kept for the command that follows, which may print JSON.
      stdio: ["ignore", 2, 2],
      env: { ...process.env, AKS_NAP_WEBHOOK_INSTALLING: root },
    },
  );
  process.exitCode = status ?? 1;
}

// The install's own `prepare` script runs this file too.
if (process.env.AKS_NAP_WEBHOOK_INSTALLING !== root && (isStale() || holder())) {
  for (
    let hasSaid = false;
    !tryToLock();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200)
  ) {
    const pid = holder();
    if (pid && !hasSaid)
      console.error(
        `Waiting for process ${pid} to install the dependencies. If it is not npm, delete ${lock}`,
      );
    hasSaid ||= !!pid;
  }
  try {
    if (isStale()) install();
  } finally {
    rmSync(lock, { force: true });
  }
}
