// A hold keeps the pods of some claims from being created, and the claims from being made anew by
// anybody else. It is a ValidatingAdmissionPolicy, which no controller or GitOps tool undoes.
import { z } from "zod";
import { jsonOrNothing } from "../../core/json";
import { HOLD_MARK } from "./marks";
import { metadata } from "./metadata";

const hold = z.object({
  /** The policy's name, which is that of the operation's journal. */
  name: z.string(),
  namespace: z.string(),
  claims: z.array(z.string()),
  volumes: z.array(z.string()),
  /** As in StatefulSet/db. */
  workload: z.string().optional(),
  /** How many of the pods were Ready before. */
  ready: z.number(),
  /** The command that ends the hold. */
  resume: z.string(),
});
export type Hold = z.output<typeof hold>;

export const policy = z.object({
  metadata,
  spec: z.object({
    validations: z.array(z.object({ message: z.string().optional() })).default([]),
  }),
});
export type Policy = z.output<typeof policy>;

export const binding = z.object({
  metadata,
  spec: z.object({ policyName: z.string() }),
});
export type Binding = z.output<typeof binding>;

export const holdIn = ({ metadata }: Policy): Hold | undefined =>
  hold.safeParse(jsonOrNothing(metadata.annotations?.[HOLD_MARK] ?? "")).data;
