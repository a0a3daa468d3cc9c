import { z } from "zod";
import { tidied } from "./basic";

/** The length of a range's prefix: 32 for one address. */
export const prefixOf = (range: string): number => Number(range.split("/")[1] ?? 32);

const sizeOf = (range: string): number => 2 ** (32 - prefixOf(range));

function firstOf(range: string): number {
  const bytes = range.replace(/\/.*/, "").split(".").map(Number);
  const address = bytes.reduce((sum, byte) => sum * 256 + byte);
  return address - (address % sizeOf(range));
}

const dotted = (address: number): string =>
  [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join(".");

/** The range without host bits: 10.1.0.0/16 for 10.1.2.3/16. */
const networkOf = (range: string): string => `${dotted(firstOf(range))}/${prefixOf(range)}`;

export const contains = (outer: string, inner: string): boolean =>
  firstOf(outer) <= firstOf(inner) &&
  firstOf(inner) + sizeOf(inner) <= firstOf(outer) + sizeOf(outer);

/** Whether two IPv4 ranges or addresses have an address in common. An IPv6 range has none. */
export const overlaps = (a: string, b: string): boolean => contains(a, b) || contains(b, a);

/** The cluster's DNS address: the tenth of its service range. */
export const dnsAddressOf = (serviceCidr: string): string => dotted(firstOf(serviceCidr) + 10);

/** How many nodes a pod range has room for. Each takes a /24. */
export const nodesIn = (podCidr: string): number => sizeOf(podCidr) / 256;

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
      .refine((range) => range === networkOf(range), {
        error: ({ input }) => `written with its first address: ${networkOf(String(input))}`,
      }),
  );
}

export const subnetRange = networkRange(0, 24);
export const podRange = networkRange(0, 24);
/** AKS takes nothing as large as a /12, and a /29 has no tenth address. */
export const serviceRange = networkRange(13, 28);
