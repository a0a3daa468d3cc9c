import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { runtime } from "@pulumi/pulumi";
import { hasEngine } from "../pulumi/engine";

/** The program runs in infra/, while users write paths from the project's root. */
export function fromProjectRoot(path: string): string {
  // Under mocks, as in the offline plan, Pulumi knows no root.
  const root = hasEngine() ? runtime.getRootDirectory() : join(__dirname, "../..");
  return path.startsWith("~/") ? join(homedir(), path.slice(2)) : resolve(root, path);
}
