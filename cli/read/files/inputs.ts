import { createReadStream, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { field, messageOf } from "../../../core";
import { decode, type Decoded } from "../../../core/encoding";
import { say } from "../../output/print";
import { refuseArchive } from "./archives";
import { LIMITS, refuseOver } from "./limits";

export const STDIN = "-";
const MANIFEST = /\.(ya?ml|json)$/i;
const SYSTEM_ERRORS = new Map([
  ["ENOENT", "there is no such file or folder. Check the path"],
  ["EACCES", "permission denied. Check the file's owner and mode"],
]);

export interface FileError {
  file: string;
  message: string;
}

interface Exclusion {
  isExcluded(path: string): boolean;
  /** How to exclude a file whose content was refused. */
  hintFor(path: string): string;
}

/** Hands each file to `use`. One that fails is reported and returned, and the rest still go on. */
export async function forEachFile(
  paths: string[],
  use: (file: string, content: Decoded) => void,
  exclusion?: Exclusion,
): Promise<FileError[]> {
  const errors: FileError[] = [];
  const visit = async (path: string): Promise<void> => {
    if (exclusion?.isExcluded(path)) return;
    try {
      if (path === STDIN || !statSync(path).isDirectory()) use(path, await readText(path));
      else for (const child of manifestsIn(path)) await visit(child);
    } catch (error) {
      const message = explain(error, path === STDIN ? undefined : exclusion?.hintFor(path));
      errors.push({ file: path, message });
      say(`${path}: ${message}`);
    }
  };
  for (const path of paths) await visit(path);
  return errors;
}

function explain(error: unknown, hint?: string): string {
  const code = field(error, "code");
  if (code) return SYSTEM_ERRORS.get(String(code)) ?? messageOf(error);
  return hint ? `${messageOf(error)}. ${hint}` : messageOf(error);
}

/** A link to a folder is not followed, so there are no loops. */
function manifestsIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .filter((entry) => entry.isDirectory() || MANIFEST.test(entry.name))
    .map(({ name }) => join(folder, name))
    .sort();
}

async function readText(path: string): Promise<Decoded> {
  const bytes = await read(path);
  refuseArchive(bytes);
  return decode(bytes);
}

async function read(path: string): Promise<Buffer> {
  const stats = path === STDIN ? undefined : statSync(path);
  if (stats?.isFile()) {
    refuseOver(LIMITS.fileBytes, stats.size, "a file");
    return readFileSync(path);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stats ? createReadStream(path) : process.stdin) {
    chunks.push(chunk);
    refuseOver(LIMITS.fileBytes, (size += chunk.length), "a file");
  }
  return Buffer.concat(chunks);
}
