// The record that is written before the cluster is touched. A component's own outputs would come too
// late: a creation that fails ends the run before they are registered.
import * as pulumi from "@pulumi/pulumi";
import { componentType } from "../../names";
import { priorStateOf } from "../../state/stored-state";
import type { Intent } from "./prior-cluster";

export class ClusterIntent extends pulumi.ComponentResource {
  /** What the last run recorded. */
  readonly recorded: Promise<unknown>;

  constructor(name: string, opts: pulumi.ComponentResourceOptions) {
    super(componentType("ClusterIntent"), name, {}, opts);
    this.recorded = priorStateOf(this).then(({ record }) => record);
  }

  record(intent: Promise<Intent & { deployers: string[] }>): void {
    this.registerOutputs(intent);
  }
}
