import { shortHash } from "../../names";

/** A token stands for one deletion: `about` names the very thing that goes, and why. */
export const tokenFor = (...about: unknown[]): string => `replace-${shortHash(about)}`;

/** `replaceCluster` may hold several, for a run that needs more than one. */
export const permits = (replaceCluster: string | undefined, token: string): boolean =>
  !!replaceCluster?.split(/[\s,]+/).includes(token);

export const howToPermit = (token: string): string =>
  `To go ahead, first save what you need (docs/disks.md), then set replaceCluster to ${token}.`;
