import type { Metadata } from "../../model/metadata";
import type { Adoption } from "./plan";
import { restoredMetadata } from "./restore";

type Manifests = Record<"namespaces" | "volumes" | "claims", object[]>;

/** The objects to apply, each kind before those that need it. */
export function manifestsOf(adopted: Adoption[], savedNamespaces: Metadata[]): Manifests {
  const saved = new Map(
    savedNamespaces.map((metadata) => [metadata.name, restoredMetadata(metadata)]),
  );
  const claims = adopted.flatMap(({ claim }) => claim ?? []);
  const names = new Set(claims.flatMap(({ metadata }) => metadata.namespace ?? []));
  return {
    namespaces: [...names].map((name) =>
      manifest("Namespace", { metadata: saved.get(name) ?? { name } }),
    ),
    volumes: adopted.map(({ volume }) => manifest("PersistentVolume", volume)),
    claims: claims.map((claim) => manifest("PersistentVolumeClaim", claim)),
  };
}

const manifest = (kind: string, content: object): object => ({
  apiVersion: "v1",
  kind,
  ...content,
});
