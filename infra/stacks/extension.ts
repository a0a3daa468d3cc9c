// A team's own resources, in a module of theirs, so that they can take our releases with `git pull`.
import { createRequire } from "node:module";
import type * as pulumi from "@pulumi/pulumi";
import { field, isObject } from "../../core";
import type { ContainerRegistry } from "../azure/container-registry";
import type { NapCluster } from "../azure/cluster/nap-cluster";
import type { Monitoring } from "../azure/monitoring/monitoring";
import type { CertManager } from "../kubernetes/cert-manager";
import type { Headroom } from "../kubernetes/headroom";
import type { NodePools } from "../kubernetes/node-pools";
import type { ZrsStorageClasses } from "../kubernetes/storage-classes";
import { runError } from "../pulumi/run-error";
import type { ZoneFixPolicy } from "../zone-fix/policy";
import type { ZoneFixWebhook } from "../zone-fix/webhook";
import { fromProjectRoot } from "./paths";
import type { StackCheckArgs } from "./stack-check";

/** What an extension is given. A component that the stack does not have is undefined. */
export interface StackComponents {
  /** Options for any resource or component that lives in the cluster. */
  inCluster: pulumi.ComponentResourceOptions;
  /** Undefined on an existing cluster, as are `registry` and `nodePools`. */
  aks?: NapCluster;
  registry?: ContainerRegistry;
  nodePools?: NodePools;
  monitoring?: Monitoring;
  headroom?: Headroom;
  storageClasses?: ZrsStorageClasses;
  certManager?: CertManager;
  zoneFix?: ZoneFixWebhook | ZoneFixPolicy;
}

/** The default export of the module that `extension` names. It returns further outputs of the stack. */
export type Extension = (components: StackComponents) => Record<string, unknown> | void;

export interface Deployment {
  components: StackComponents;
  outputs: object;
  deletionCheck: StackCheckArgs;
}

/** Call it before anything is made, so that a wrong path changes nothing. */
export function loadExtension(path: string | undefined): (deployment: Deployment) => object {
  if (!path) return ({ outputs }) => outputs;
  const extension = defaultExportOf(path);
  return ({ components, outputs }) => {
    const further: unknown = extension(components) ?? {};
    if (!isObject(further) || further instanceof Promise) {
      throw runError(
        `The extension ${path} must return an object of outputs, or nothing. It must not be async, but each output may be a promise.`,
      );
    }
    const taken = Object.keys(further).filter((name) => Object.hasOwn(outputs, name));
    if (taken.length === 0) return { ...outputs, ...further };
    throw runError(
      `The extension ${path} returns ${taken.join(", ")}, which the stack has already. Choose another name.`,
    );
  };
}

function defaultExportOf(path: string): (components: StackComponents) => unknown {
  const [load, file] = [createRequire(__filename), fromProjectRoot(path)];
  try {
    load.resolve(file);
  } catch {
    throw runError(
      `extension names ${file}, where there is no module. Give its path from the project's root, as in extensions/team.ts.`,
    );
  }
  const exported: unknown = load(file);
  const main = field(exported, "default") ?? exported;
  if (typeof main !== "function")
    throw runError(`The extension ${path} must have a function as its default export.`);
  return (components) => main(components);
}
