import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../support/processes";

export const YAML = readFileSync(join(__dirname, "samples/volumes.yaml"), "utf8");
export const JSON_LIST = readFileSync(join(__dirname, "samples/volumes.json"), "utf8");

export const utf16 = (text) => Buffer.from(text, "utf16le");

/** The ways in which editors and shells save the same text. */
export const SAVED_AS = {
  "as it is": (text) => Buffer.from(text),
  "with CRLF": (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "with carriage returns alone": (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "with a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "by PowerShell": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "as big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "in a Windows code page": (text) => Buffer.from(text, "latin1"),
  "without the last line end": (text) => Buffer.from(text.trimEnd()),
};

export function folderWith(files) {
  const folder = temporaryFolder("files");
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
