import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { engines } from "../cli/package.json";
import { thirdPartyNotices } from "./third-party-notices";

const ROOT = join(__dirname, "..");
const OLDEST_NODE = engines.node.replace(">=", "");

/** It runs before any library can fail in a less helpful way. */
const VERSION_CHECK = `{
  const [major, minor] = process.versions.node.split(".").map(Number);
  const [oldestMajor, oldestMinor] = [${OLDEST_NODE.split(".").join(", ")}];
  if (major < oldestMajor || (major === oldestMajor && minor < oldestMinor)) {
    console.error("error: pv-zone-fix needs Node ${OLDEST_NODE} or later, and this is " + process.version + ". Get it from https://nodejs.org");
    process.exit(2);
  }
}`;

/** zod's messages in other languages would be a quarter of the file. */
const ENGLISH_ONLY: Plugin = {
  name: "english-only",
  setup(builder) {
    builder.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: 'export { default as en } from "./en.js";',
    }));
  },
};

/** Writes the whole CLI into `folder` as one file, and returns its path. */
export async function buildCli(folder = join(ROOT, "cli/dist")): Promise<string> {
  const { outputFiles, metafile } = await build({
    entryPoints: ["cli/main.ts"],
    plugins: [ENGLISH_ONLY],
    absWorkingDir: ROOT,
    bundle: true,
    // Its main file is UMD, whose require calls esbuild cannot follow.
    alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
    // proxy-agent imports these only for a PAC file or a Kerberos login, and the CLI asks for neither.
    external: ["pac-proxy-agent", "kerberos"],
    platform: "node",
    // A Node that cannot parse the file would never get to the check. Debian 12 has Node 18.
    target: "node18",
    // Names are kept for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  const parts = [
    '#!/usr/bin/env node\n"use strict";',
    VERSION_CHECK,
    ...outputFiles.map(({ text }) => text),
    thirdPartyNotices(ROOT, Object.keys(metafile.inputs)),
  ];
  const file = join(folder, "pv-zone-fix.js");
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, parts.join("\n"), { mode: 0o755 });
  return file;
}
