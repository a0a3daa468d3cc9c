// What a saved object must have to be restored, and the form in which it is printed.
import { z } from "zod";
import { parseQuantity } from "../../../core/quantity";
import { claim, sizeAskedBy } from "../../model/claim";
import { metadata } from "../../model/metadata";
import { isName, isNamespace } from "../../model/names";
import { diskIdOf, volume, type Volume } from "../../model/volume";

const isSize = (size?: string): boolean => parseQuantity(size) > 0;
const at = (path: string): { path: string[] } => ({ path: path.split(".") });

export const savedNamespace = z
  .object({ metadata })
  .refine(({ metadata: { name } }) => isNamespace(name), at("metadata.name"));

export const savedVolume = volume
  .refine(({ metadata: { name } }) => isName(name), at("metadata.name"))
  .refine(({ spec }) => isSize(spec.capacity?.storage), at("spec.capacity.storage"))
  .refine(({ spec }) => spec.accessModes.length > 0, at("spec.accessModes"))
  .refine(
    ({ spec: { claimRef } }) =>
      !claimRef || (isName(claimRef.name) && isNamespace(claimRef.namespace)),
    at("spec.claimRef"),
  )
  .refine((saved) => diskIdOf(saved) !== "", at("spec.csi.volumeHandle"));

export const savedClaim = claim
  .refine(({ metadata: { name } }) => isName(name), at("metadata.name"))
  .refine(({ metadata: { namespace } }) => isNamespace(namespace), at("metadata.namespace"))
  .refine(({ spec }) => spec.accessModes.length > 0, at("spec.accessModes"))
  .refine((saved) => isSize(sizeAskedBy(saved)), at("spec.resources.requests.storage"));

export interface NewMetadata {
  name: string;
  namespace?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
}

/** An object without what a cluster assigns. */
export interface Manifest<Kind extends { spec: object }> {
  metadata: NewMetadata;
  spec: Kind["spec"];
}

export const capacityOf = ({ spec }: Manifest<Volume>): string => spec.capacity?.storage ?? "";
