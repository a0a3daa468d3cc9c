// Disks as az lists them, and adopt run on them without a process of its own.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { joinInputs, readInputs } from "../../cli/commands/adopt/inputs";
import { manifestsOf } from "../../cli/commands/adopt/manifests";
import { planAdoption } from "../../cli/commands/adopt/plan";
import { reportOn } from "../../cli/commands/adopt/report";

export const FILE = join(__dirname, "samples/disks.json");
export const LISTING = readFileSync(FILE, "utf8");
export const [SAMPLE, OS_DISK] = JSON.parse(LISTING);
export const [CLAIM, NAMESPACE, VOLUME] = ["pvc-name", "pvc-namespace", "pv-name"].map(
  (name) => `kubernetes.io-created-for-${name}`,
);

export const disk = (name, { tags, ...fields } = {}) => ({
  ...SAMPLE,
  name,
  id: SAMPLE.id.replace(SAMPLE.name, name),
  tags: { ...SAMPLE.tags, [VOLUME]: name, [CLAIM]: `claim-${name}`, ...tags },
  ...fields,
});

/** Each of `files` is the value that one file holds. */
export function adoptFiles(files, choices = {}) {
  const inputs = joinInputs(files.map((file) => readInputs(JSON.stringify(file))));
  const plan = planAdoption(inputs, choices);
  const printed = JSON.parse(JSON.stringify(manifestsOf(plan.adopted, inputs.namespaces)));
  return {
    ...printed,
    names: printed.volumes.map(({ metadata }) => metadata.name),
    reasons: plan.skipped.map(({ reason }) => reason),
    withoutDisk: plan.withoutDisk,
    isComplete: plan.isComplete,
    report: reportOn(plan).join("\n"),
  };
}

export const adopt = (disks, choices) => adoptFiles([disks], choices);
