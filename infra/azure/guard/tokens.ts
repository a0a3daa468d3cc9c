import { shortHash } from "../../names";

/** A token stands for one deletion: `about` names the very thing that goes, and what takes its place. */
export const tokenFor = (...about: unknown[]): string => `replace-${shortHash(about)}`;

/** `replaceCluster` may hold several, for a run that needs more than one. */
export const permits = (replaceCluster: string | undefined, token: string): boolean =>
  !!replaceCluster?.split(/[\s,]+/).includes(token);

/** What becomes of the disks when the cluster goes. */
export function fateOfDisks(nodeResourceGroup: string, diskResourceGroup?: string): string {
  const group = `its node resource group, ${nodeResourceGroup}, also those set to Retain`;
  return diskResourceGroup
    ? `That deletes the cluster. The disks in ${diskResourceGroup} stay, but those made before diskResourceGroup was set are deleted with ${group}.`
    : `That deletes the cluster and every disk in ${group}.`;
}

export const howToPermit = (token: string): string =>
  `To go ahead, first save what you need (docs/disks.md), then set replaceCluster to ${token}.`;
