/** Advice on a resource that a killed `up` may have made. A program cannot read pending operations. */
export const leftBehind = (subject: string, deletion: string): string =>
  `${subject} exists, but is not in this stack's state. If an up was killed while creating it, ` +
  `\`pulumi stack export\` lists it under pending_operations: run ${deletion}, then pulumi up. ` +
  "If it is not listed there, it is somebody else's: leave it.";
