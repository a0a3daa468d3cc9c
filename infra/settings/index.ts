// What stacks and components read their settings and arguments with.
export * from "./azure-values";
export * from "./capacity";
export { checkCluster, checkPools, type ClusterSettings } from "./cluster-conflicts";
export * from "./defaults";
export * from "./kubernetes-values";
export * from "./limits";
export { parseSettings, readSettings } from "./parse";
export { parseArgument, refuseOutputs } from "./problems";
export * from "./ranges";
export type { Requirement, RequirementSpec } from "./requirements";
export * from "./resource-ids";
export * from "./schema";
export { flag, integer, listOf, object, oneOf, text } from "./values";
export { warningsFor } from "./warnings";
