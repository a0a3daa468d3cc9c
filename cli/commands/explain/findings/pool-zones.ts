// A pool that demands a choice of more zones than the pod and its disks leave.
import { REQUIREMENTS, UPDATE_SOURCE_TOO } from "../../../advice/capacity";
import { jsonPatch, patchPool } from "../../../advice/command";
import type { Pool } from "../../../model/node";
import { isAboutZones } from "../../../model/zones";
import { zoneList } from "../../../output/wording";
import type { Places } from "../../../scheduling/places";
import type { Finding } from "../finding";

function shortfallOf({
  pool,
  zones,
}: Places["pools"][number]): { pool: Pool; index: number; least: number }[] {
  return pool.spec.template.spec.requirements.flatMap((requirement, index) => {
    const least = requirement.minValues ?? 1;
    return isAboutZones(requirement) && least > zones.length ? [{ pool, index, least }] : [];
  });
}

export function minValuesFinding(places: Places["pools"]): Finding | undefined {
  const shortfalls = places.map(shortfallOf);
  const [first] = shortfalls.flat();
  if (!first || shortfalls.some(({ length }) => length === 0)) return undefined;
  const { name } = first.pool.metadata;
  const message = `The pool ${name} has minValues ${first.least} for its zones, and the pod and its disks leave only ${zoneList(places[0]?.zones ?? [])}. So Karpenter starts no node.`;
  const removal = { op: "remove", path: `${REQUIREMENTS}/${first.index}/minValues` };
  return {
    cause: "zone",
    volumes: [],
    message,
    summary: message,
    remedy: [
      "Remove minValues from that requirement, or lower it to 1:",
      patchPool(name, jsonPatch([removal])),
      UPDATE_SOURCE_TOO,
    ],
  };
}
