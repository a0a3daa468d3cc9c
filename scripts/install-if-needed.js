// @ts-check
// Plain JavaScript: it runs before TypeScript is installed.
const { spawnSync } = require("node:child_process");
const { statSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");

/** @type {(file: string) => number} */
const modified = (file) => statSync(join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isStale = () => modified("node_modules/.package-lock.json") < modified("package-lock.json");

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
if (process.env.AKS_NAP_WEBHOOK_INSTALLING !== root && isStale()) install();
