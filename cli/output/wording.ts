import { REGIONAL } from "../../core/requirements";

const MOST_NAMES = 4;
const LONGEST_QUOTATION = 600;

/** "a, b and c". A long list is cut. */
export function listed(names: string[], word = "and", most = MOST_NAMES): string {
  const rest = names.length - most;
  const shown = rest > 1 ? [...names.slice(0, most), `${rest} more`] : names;
  return [shown.slice(0, -1).join(", "), ...shown.slice(-1)].filter(Boolean).join(` ${word} `);
}

export const zoneList = (zones: string[], word = "and"): string =>
  listed(
    zones.map((zone) => (zone === REGIONAL ? 'zone "0" (no availability zone)' : zone)),
    word,
  ) || "no zone";

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : "s"}`;

export const sentence = (text: string): string =>
  `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

export const oneLine = (text: string): string => text.replace(/\s+/g, " ").trim();

/** Somebody else's message, on one line. A long one loses its middle: the reason tends to be last. */
export function quoted(message: string): string {
  const line = oneLine(message);
  const half = LONGEST_QUOTATION / 2;
  return `"${line.length > LONGEST_QUOTATION ? `${line.slice(0, half)} ... ${line.slice(-half)}` : line}"`;
}
