// The checks before anything is made, and their one report.
import type { Resource } from "@pulumi/pulumi";
import { report, type Finding } from "../../pulumi/findings";
import { resourceManager } from "../caller";
import type { Facts } from "../guard/facts";
import { askAzure } from "./answers";
import { checkExistingResources } from "./existing-resources";
import { judgeSubscription } from "./judge";
import { needsOf, type Needs, type Planned } from "./needs";

/** `pulumi up` runs the program twice, and is to take at most 20 s longer. */
const DEADLINE_MS = 9_500;

const WAY_OUT =
  "If Azure would take this cluster all the same, set preflight: false (pulumi config set preflight false).";

export interface Preflight {
  facts: Facts;
  /** This run may create a cluster. */
  isNew: boolean;
  planned?: Planned;
}

export async function preflight(run: Preflight, component: Resource): Promise<void> {
  const { facts, isNew, planned } = run;
  const [ofResources, ofSubscription] = await Promise.all([
    checkExistingResources(run, component),
    isNew && facts.spec.preflight ? checkSubscription(needsOf(facts, planned), component) : [],
  ]);
  const isRefused = ofSubscription.some(({ level }) => level === "error");
  report([...ofResources, ...ofSubscription], {
    about: component,
    lastLine: isRefused ? WAY_OUT : undefined,
  });
}

async function checkSubscription(needs: Needs, component: Resource): Promise<Finding[]> {
  const connected = resourceManager(component, Date.now() + DEADLINE_MS);
  return judgeSubscription(needs, await askAzure(needs, connected));
}
