// What a stack holds and could lose, and what a kind of it must say about itself.
import { z } from "zod";
import type { Naming, PriorState } from "../state/prior-state";
import type { StoredResource } from "../state/stored-resource";

/** The checks that a destroy runs keep these in the state, so the shape is part of its format. */
export const holding = z.object({
  kind: z.enum([
    "cluster",
    "group",
    "registry",
    "logs",
    "metrics",
    "network",
    "identity",
    "extension",
    "fix",
    "pool",
    "storageClass",
    "certManager",
    "namespace",
    "claim",
    "release",
    "retention",
    "allowList",
    "admins",
    "access",
    "diskGroup",
    "encryptionSet",
  ]),
  /** What its token is made from. For a resource of Azure's, its ID. */
  id: z.string(),
  /** As users know it. */
  name: z.string(),
  location: z.string().optional(),
  /** The node resource group of a cluster. */
  nodeGroupId: z.string().optional(),
  /** Those of its contents that the stack has made itself. */
  own: z.array(z.string()).optional(),
  /** On an existing cluster, the annotation of the stack's own objects. */
  ownerId: z.string().optional(),
  isOfExtension: z.boolean().optional(),
});
export type Holding = z.output<typeof holding>;

export const keyOf = ({ kind, id }: Holding): string => `${kind} ${id.toLowerCase()}`;

/**
 * What a run asks for, under the names of the settings. A component gives only the keys that its own
 * kinds read. Those of the type `unknown` count as set even while they are Outputs.
 */
export interface Wanted {
  /** The group and the region of what the stack makes, as far as they are known. */
  place?: { resourceGroupName?: string; location?: string };
  acrId?: unknown;
  acrName?: string;
  logRetentionDays?: number;
  logWorkspaceId?: unknown;
  monitoring?: { workspaceId?: string };
  subnetId?: unknown;
  identityId?: unknown;
  privateDnsZoneId?: unknown;
  /** Whether any address may reach the API server. Undefined while that is not known. */
  isApiOpen?: boolean;
  admins?: unknown;
  access?: unknown[];
  nodePools?: { name: string }[];
  storageClasses?: { name: string; parameters: Record<string, string> }[];
  diskResourceGroup?: unknown;
  diskEncryptionSetId?: unknown;
  hasCertManager?: boolean;
  headroom?: unknown;
  zoneFix?: string;
  extension?: string;
  existingCluster?: unknown;
  /** The stack takes all its objects out of the existing cluster that it is on. */
  leavesCluster?: boolean;
}

/** Whom a kind may ask. One that a run lacks counts as a question without an answer. */
export interface Sources {
  azure?: () => Promise<{
    get<T>(path: string, type: z.ZodType<T>): Promise<T>;
    list<T>(path: string, item: z.ZodType<T>): Promise<T[]>;
  }>;
  cluster?: () => Promise<{
    find(path: string): Promise<unknown>;
    list(path: string, query?: Record<string, string>): Promise<Record<string, unknown>[]>;
  }>;
  /** The names of a registry's repositories. */
  repositories?: (loginServer: string) => Promise<string[]>;
}

/** What a holding contains, a line for each, or why that is not known. */
export type Answer =
  { items: string[]; reason?: undefined } | { items?: undefined; reason: string };

export type Found = Omit<Holding, "kind">;

export interface Kind {
  /** The stored resources that it is found in, and how a component names them. */
  type: string;
  naming?: Naming;
  /** `prior` is that of the component that has made them. */
  find(resources: StoredResource[], prior: PriorState): Found[];
  /** A resource in Azure goes with its group, and an object with its cluster. A protection does neither. */
  lies: "in Azure" | "with the cluster" | "in the settings";
  stays(holding: Holding, wanted: Wanted): boolean;
  /** Completes "This run would take away ...". */
  subject(holding: Holding): string;
  /** Completes "To keep it, ...". */
  remedy: string;
  /** What would go with it. */
  ask?(holding: Holding, sources: Required<Sources>): Promise<string[]>;
  /** In place of `ask`, where an `up` counts more as lost than a `destroy` does. */
  askInUp?: Kind["ask"];
  /** When its going is a loss in an `up`. */
  inUp: "always" | "if it holds something";
  /** The same in a `destroy`, which is itself the order to delete what the stack has made. */
  inDestroy: "never" | "if it holds something";
}
