// A token stands for one deletion. It is a digest of what goes, so it confirms nothing else.
import { shortHash } from "../names";
import { keyOf, type Holding } from "./holding";

/** For `replaceCluster`. `about` names the very cluster or group that goes, and why. */
export const replacementToken = (...about: unknown[]): string => `replace-${shortHash(about)}`;

/** For `confirmDeletion`. It leaves the contents out, so a preview that cannot ask prints the same. */
export const deletionToken = (holding: Holding): string => `delete-${shortHash(keyOf(holding))}`;

/** For `CONFIRM_DELETION`. It lapses with any change of the list. */
export const destructionToken = (list: { holding: Holding; items?: string[] }[]): string =>
  `destroy-${shortHash(list.map(({ holding, items }) => JSON.stringify([keyOf(holding), items?.toSorted()])).sort())}`;

/** A setting or a variable may hold several. */
export const tokensIn = (text = ""): string[] => text.toLowerCase().match(/[^\s,]+/g) ?? [];

export const permits = (given: string | undefined, token: string): boolean =>
  tokensIn(given).includes(token);
