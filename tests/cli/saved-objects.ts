// Variations of samples/saved.yaml, which is a model-written output of kubectl get.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";

export const SAVED_FILE = join(__dirname, "samples/saved.yaml");
export const SAVED_TEXT = readFileSync(SAVED_FILE, "utf8");
export const [SHOP, SAVED_VOLUME, SAVED_CLAIM, NODE] = parse(SAVED_TEXT).items;

export const MIGRATING = { labels: { "pv-zone-fix/migration": "journal" } };

export const listOf = (...items) => ({ apiVersion: "v1", items, kind: "List" });

/** A volume and its disk, both called `name`. */
export function volume(
  name,
  claimName,
  { phase = "Bound", group = "shop-disks", metadata, csi, ...spec } = {},
) {
  const sample = SAVED_VOLUME.spec;
  const volumeHandle = sample.csi.volumeHandle.replace(/[^/]+$/, name).replace("shop-disks", group);
  return {
    ...SAVED_VOLUME,
    metadata: { ...SAVED_VOLUME.metadata, name, ...metadata },
    spec: {
      ...sample,
      claimRef: claimName && { ...sample.claimRef, name: claimName },
      csi: { ...sample.csi, volumeHandle, ...csi },
      ...spec,
    },
    status: { phase },
  };
}

export const claim = (name, volumeName, { phase = "Bound", metadata, ...spec } = {}) => ({
  ...SAVED_CLAIM,
  metadata: { ...SAVED_CLAIM.metadata, name, ...metadata },
  spec: { ...SAVED_CLAIM.spec, volumeName, ...spec },
  status: { phase },
});
