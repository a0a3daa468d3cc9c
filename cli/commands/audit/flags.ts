import { InvalidArgumentError } from "commander";
import type { AddCommand, Finish } from "../add-command";
import { repeated } from "../arguments";

export const RISKS = ["zonal", "dies-with-cluster", "split", "unclaimed", "unknown"] as const;
export type Risk = (typeof RISKS)[number];

function risks(text: string, earlier: Risk[] = []): Risk[] {
  const named = text.split(",").map((name) => {
    const risk = RISKS.find((known) => known === name.trim());
    if (!risk) throw new InvalidArgumentError(`Choose from ${RISKS.join(", ")}.`);
    return risk;
  });
  return [...earlier, ...named];
}

export function addAudit(command: AddCommand, finish: Finish): void {
  command("audit", "list every Azure disk with its risks, and the next steps", [
    "",
    "--fail-on dies-with-cluster",
    "-f dump.json",
  ])
    .option("-n, --namespace <name>", "only the disks of that namespace's PVCs")
    .option("-A, --all-namespaces", "every disk; this is the default")
    .option(
      "-f, --filename <file>",
      "read kubectl's output and no cluster; can be repeated",
      repeated,
    )
    .option("--fail-on <risks>", `exit 1 only for these, out of ${RISKS.join(",")}`, risks)
    .action(async (_, self) =>
      finish(await (await import("./command.js")).audit(self.optsWithGlobals())),
    );
}
