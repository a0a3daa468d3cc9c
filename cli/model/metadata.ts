// What all kinds of object share. One shape serves a live object and a manifest that somebody typed.
import { z } from "zod";

/** YAML that was typed by hand has `cpu: 2` and `"true"` without their quotes. */
export const text = z.union([
  z.string(),
  z.number().transform(String),
  z.boolean().transform(String),
]);
export const texts = z.record(z.string(), text);
export const optional = z.string().optional();
export const anything = z.object({});

export const listOf = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> =>
  z.array(item).default([]);

/** Empty in a manifest. */
const assigned = z.string().default("");

const owner = z.looseObject({
  apiVersion: assigned,
  kind: z.string(),
  name: z.string(),
  uid: assigned,
  controller: z.boolean().optional(),
});
export type Owner = z.output<typeof owner>;

/** For the kinds that a cluster has many thousands of, and that no command writes back. */
export const briefMetadata = z.object({
  name: z.string(),
  uid: assigned,
  deletionTimestamp: optional,
  labels: texts.default({}),
});

export const inNamespaceWithOwners = {
  namespace: z.string().default("default"),
  ownerReferences: listOf(owner),
};

export const metadata = briefMetadata.extend({
  generateName: optional,
  resourceVersion: assigned,
  generation: z.number().optional(),
  creationTimestamp: optional,
  finalizers: z.array(z.string()).optional(),
  annotations: texts.optional(),
  ownerReferences: listOf(owner),
});
export type Metadata = z.output<typeof metadata>;

export const conditions = listOf(
  z.object({ type: z.string(), status: text, reason: optional, message: optional }),
);

export interface Named {
  metadata: { name: string; namespace?: string; uid?: string };
}

export interface Owned {
  metadata: Pick<Metadata, "name" | "ownerReferences">;
}

/** As NAMESPACE/NAME, or the name alone for an object of the whole cluster. */
export const qualifiedName = ({ namespace, name }: Named["metadata"]): string =>
  namespace === undefined ? name : `${namespace}/${name}`;

export const keyOf = ({ metadata }: Named): string => qualifiedName(metadata);

/** A backup, or a list that had to start over, has an object twice. The later one counts. */
export const byName = <Item extends Named>(items: Item[]): Map<string, Item> =>
  new Map(items.map((item) => [keyOf(item), item]));
