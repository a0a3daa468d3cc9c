import { normalizeCidr, parseCidr } from "cidr-tools";
import { z } from "zod";
import { tidied } from "./basic";

export { containsCidr as contains, overlapCidr as overlaps } from "cidr-tools";

const prefixOf = (range: string): number => Number(parseCidr(range).prefix);

/** The cluster's DNS address: the tenth of its service range. */
export const dnsAddressOf = (serviceCidr: string): string =>
  // A service range is a /28 or larger, so the sum stays within the last byte.
  parseCidr(serviceCidr).ip.replace(/\d+$/, (last) => String(Number(last) + 10));

/** How many nodes a pod range has room for. Each takes a /24. */
export const nodesIn = (podCidr: string): number => 2 ** (24 - prefixOf(podCidr));

/** An address or a range, as on an allow-list. */
export const addressRange = tidied(
  String,
  z.union([z.cidrv4(), z.ipv4()], "an IPv4 address or a range in CIDR form"),
);

/** The range of a network, whose prefix is from `shortest` to `longest` bits long. */
function networkRange(shortest: number, longest: number): z.ZodType<string, string> {
  const fits = (range: string): boolean =>
    prefixOf(range) >= shortest && prefixOf(range) <= longest;
  const size = shortest > 0 ? `from a /${longest} to a /${shortest}` : `a /${longest} or larger`;
  return tidied(
    String,
    z
      .cidrv4({ error: "an IPv4 range in CIDR form, such as 10.224.0.0/20", abort: true })
      .refine(fits, { error: size, abort: true })
      .refine((range) => range === normalizeCidr(range), {
        error: ({ input }) => `written with its first address: ${normalizeCidr(String(input))}`,
      }),
  );
}

export const subnetRange = networkRange(0, 24);
export const podRange = networkRange(0, 24);
/** AKS takes nothing as large as a /12, and a /29 has no tenth address. */
export const serviceRange = networkRange(13, 28);
