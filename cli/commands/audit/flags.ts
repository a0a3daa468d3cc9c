import { InvalidArgumentError } from "commander";
import type { AddCommand, Finish } from "../add-command";
import { DISKS, DUMP, SELECTOR, TARGETS } from "../flags";
import { RISKS, type Risk } from "./assess";
import { audit } from "./command";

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
    .argument("[target...]", `${TARGETS}; otherwise every disk`)
    .option(...SELECTOR)
    .option("-n, --namespace <name>", "only the disks of that namespace's PVCs")
    .option("-A, --all-namespaces", "every disk; this is the default")
    .option(...DUMP)
    .option(...DISKS)
    .option("--fail-on <risks>", `exit 1 only for these, out of ${RISKS.join(",")}`, risks)
    .action(async (targets, _, self) => finish(await audit(targets, self.optsWithGlobals())));
}
