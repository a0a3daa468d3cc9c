import { decideMerge } from "../../../core";
import { trialVolumeSpec } from "../../model/trial-volume";
import { EXIT, printLines, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import { connect, type ClusterOptions } from "../../read/api";
import { VOLUMES } from "../../read/paths";

const NAME = "pv-zone-fix-verify";

export async function verify(options: ClusterOptions & { output: Format }): Promise<ExitCode> {
  const answer = await connect(options).send("POST", `${VOLUMES}?dryRun=All`, {
    metadata: { generateName: `${NAME}-` },
    spec: trialVolumeSpec(NAME, ["zone-1", "zone-2", "zone-3", ""]),
  });
  const active = decideMerge(answer).verdict === "ok";
  const reason = active
    ? "The fix is active: a split volume came back merged."
    : "The fix is not active: a split volume came back split. " +
      "It is not installed, it runs with dryRun, or the API server cannot reach the webhook.";
  printResult(options.output, { active, reason }, () => printLines([reason]));
  return active ? EXIT.clean : EXIT.found;
}
