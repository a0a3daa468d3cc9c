// What stacks and components read their settings and arguments with.
export { warningsFor, withNames } from "./checks";
export { checkClasses, checkCluster, checkPools } from "./component-checks";
export * from "./defaults";
export * from "./limits";
export { parseSettings, readSettings, secretSettings } from "./parse";
export { parseArgument, refuseOutputs } from "./problems";
export * from "./schema";
export { pick, shapeOf } from "./setting";
export { wantsCertManager } from "./topics/fix";
export type { Access } from "./topics/people";
export * from "./values/azure-values";
export { flag, integer, listOf, object, oneOf, text } from "./values/basic";
export * from "./values/kubernetes-values";
export * from "./values/pool";
export * from "./values/ranges";
export type { Requirement, RequirementSpec } from "./values/requirements";
export * from "./values/resource-ids";
export * from "./values/storage-class";
