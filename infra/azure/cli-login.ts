// The Azure CLI's login, for code that runs without Pulumi's engine and its providers.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { z } from "zod";
import { field } from "../../core";

const TIMEOUT_MS = 60_000;

/** A token for Resource Manager, from the tenant that has this subscription. */
export async function cliToken(subscriptionId: string): Promise<string> {
  const subscription = ["--subscription", z.guid().parse(subscriptionId)];
  const args = [
    "account",
    "get-access-token",
    ...subscription,
    "--query",
    "accessToken",
    "-o",
    "tsv",
  ];
  // On Windows, az is a batch file.
  const options = { timeout: TIMEOUT_MS, shell: process.platform === "win32" };
  try {
    return (await promisify(execFile)("az", args, options)).stdout.trim();
  } catch (cause) {
    const [said] = String(field(cause, "stderr") ?? "")
      .trim()
      .split("\n");
    const reason =
      field(cause, "code") === "ENOENT" ? "it is not on PATH" : said || "it did not answer";
    throw new Error(`the Azure CLI gave no login (${reason})`, { cause });
  }
}
