// A saved volume may say of its disk what is no longer true, or never was. Azure's list is right.
import { equalsIgnoringCase, isZoneRedundant } from "../../../core/azure";
import { DRIVER_ZONE_LABEL } from "../../../core/labels";
import { zonesOfListed, type ListedDisk } from "../../model/listed-disk";
import { oneOf, type Expression } from "../../model/node-selector";
import { skuIn } from "../../model/storage-class";
import { affinityOf, type Volume } from "../../model/volume";
import {
  isAboutZones,
  normalZone,
  REGION_LABEL,
  regionOfZone,
  RETIRED_LABELS,
  zonesNamedBy,
} from "../../model/zones";
import { zoneList } from "../../output/wording";

export interface Corrected {
  volume: Volume;
  /** Each completes "The volume gets ...". */
  changes: string[];
}

export function corrected(saved: Volume, listed?: ListedDisk): Corrected {
  const fixes = [withCurrentLabels, ...(listed ? [withListedZones, withListedSku] : [])];
  return fixes.reduce<Corrected>(
    ({ volume, changes }, fix) => {
      const fixed = fix(volume, listed);
      return fixed
        ? {
            volume: { ...volume, spec: { ...volume.spec, ...fixed.spec } },
            changes: [...changes, fixed.change],
          }
        : { volume, changes };
    },
    { volume: saved, changes: [] },
  );
}

type Fix = (
  volume: Volume,
  listed?: ListedDisk,
) => { spec: Partial<Volume["spec"]>; change: string } | undefined;

const withTerms = (all: Expression[][]): Partial<Volume["spec"]> => ({
  nodeAffinity: {
    required: { nodeSelectorTerms: all.map((matchExpressions) => ({ matchExpressions })) },
  },
});

const withCurrentLabels: Fix = (volume) => {
  const terms = affinityOf(volume).map(({ matchExpressions }) => matchExpressions);
  if (!terms.flat().some(({ key }) => RETIRED_LABELS.has(key))) return undefined;
  const renamed = terms.map((all) =>
    all.map((each) => ({ ...each, key: RETIRED_LABELS.get(each.key) ?? each.key })),
  );
  return {
    spec: withTerms(renamed),
    change:
      "the keys of topology.kubernetes.io, since no node has those of failure-domain.beta.kubernetes.io",
  };
};

/** A team may have narrowed a zone-redundant volume to some of the zones, but not to one. */
const withListedZones: Fix = (volume, listed) => {
  if (!listed) return undefined;
  const [wanted, named] = [zonesOfListed(listed), zonesNamedBy(affinityOf(volume))];
  const isRight = isZoneRedundant(listed.sku)
    ? named.length !== 1 &&
      named.every((zone) => (regionOfZone(zone) ?? listed.region) === listed.region)
    : named.join() === wanted.map(normalZone).join();
  if (isRight) return undefined;
  const others = (affinityOf(volume)[0]?.matchExpressions ?? []).filter(
    (each) => !isAboutZones(each) && each.key !== REGION_LABEL,
  );
  const where = wanted.length > 1 ? "every zone" : zoneList(wanted.map(normalZone));
  return {
    spec: withTerms([[...others, oneOf(DRIVER_ZONE_LABEL, wanted)]]),
    change: `a node affinity for ${where}`,
  };
};

const withListedSku: Fix = ({ spec: { csi } }, listed) => {
  const typed = skuIn(csi?.volumeAttributes);
  if (!csi || !listed || !typed || equalsIgnoringCase(typed, listed.sku)) return undefined;
  const entries = Object.entries(csi.volumeAttributes ?? {}).map(([key, value]) => [
    key,
    skuIn({ [key]: value }) ? listed.sku : value,
  ]);
  return {
    spec: { csi: { ...csi, volumeAttributes: Object.fromEntries(entries) } },
    change: `the SKU ${listed.sku}, not ${typed}`,
  };
};
