// The decisions of repair and migrate, stopped after each write. The sandbox has the real controllers.
import assert from "node:assert/strict";
import { termsOf } from "../volumes/cases";
import { PVCS, PVS, settle } from "./cluster-stand-in/controllers";
import { openSite } from "./cluster-stand-in/site";

const LEFTOVERS = [
  "configmaps",
  "validatingadmissionpolicies",
  "validatingadmissionpolicybindings",
  "volumesnapshots",
];

/** The pod runs on the one disk that is left, on the reclaim policy that it had. */
function assertAtRest({ api, volume }, skuName) {
  assert.deepEqual(
    LEFTOVERS.flatMap((resource) => api.all(resource)),
    [],
  );
  assert.deepEqual([api.all(PVS).length, Object.keys(api.state.disks).length], [1, 1]);
  assert.equal(api.get("pods", "db-0", "shop").status.phase, "Running");
  assert.partialDeepStrictEqual(volume().spec, {
    persistentVolumeReclaimPolicy: "Delete",
    csi: { volumeAttributes: { skuName } },
  });
  assert.equal(termsOf(volume()).length, 1);
  assert.doesNotMatch(
    JSON.stringify([volume().metadata, api.all("statefulsets"), api.all(PVCS)]),
    /pv-zone-fix\//,
  );
}

const assertNoWriteLost = ({ api, content }) =>
  assert.deepEqual(
    content(),
    Array.from({ length: api.state.starts }, (_, at) => at + 1),
  );

describe("a repair that is stopped after any write", () => {
  const REPAIR = ["repair", "--apply", "--evict", "--all"];
  let site, moments;
  before(async () => {
    site = await openSite("zrs");
    moments = await site.momentsOf(...REPAIR);
    assert.ok(moments.length > 12, `${moments.length}`);
  });

  it("is finished by the next run, with every write of its pod", async () => {
    for (const moment of moments) {
      site.goTo(moment);
      await site.momentsOf(...REPAIR);
      assertAtRest(site, "Premium_ZRS");
      assertNoWriteLost(site);
    }
  });

  it("keeps the disk if its claim is deleted meanwhile, once it has set Retain", async () => {
    const retained = moments.filter(({ objects }) =>
      Object.values(objects).every(({ spec }) => spec?.persistentVolumeReclaimPolicy !== "Delete"),
    );
    assert.ok(retained.length > 5);
    for (const moment of retained) {
      site.goTo(moment);
      site.api.remove(PVCS, site.api.get(PVCS, "data-db-0", "shop"));
      settle(site.api);
      await site.run(...REPAIR, "--timeout", "0.1");
      assert.deepEqual(Object.values(site.api.state.disks)[0], [1]);
    }
  });
});

describe("a migration that is stopped after any write", () => {
  const MIGRATE = ["migrate", "--apply", "sts/db"];
  let site, forward, back, cleaning;
  async function cleanUp() {
    await site.momentsOf(...MIGRATE, "--cleanup");
  }
  before(async () => {
    site = await openSite("lrs");
    forward = await site.momentsOf(...MIGRATE);
    back = await site.momentsOf(...MIGRATE, "--rollback");
    site.goTo(forward.at(-1));
    cleaning = await site.momentsOf(...MIGRATE, "--cleanup");
    assert.ok(forward.length > 20 && back.length > 8 && cleaning.length > 3);
  });

  it("is finished by the next run, with every write of its pod", async () => {
    for (const moment of forward) {
      site.goTo(moment);
      await site.momentsOf(...MIGRATE);
      assert.equal(Object.keys(site.api.state.disks).length, 2);
      await cleanUp();
      assertAtRest(site, "Premium_ZRS");
      assertNoWriteLost(site);
    }
  });

  it("is rolled back to the old disk, and keeps a copy that a pod has had until the cleanup", async () => {
    for (const moment of [...forward, ...back]) {
      site.goTo(moment);
      const written = Object.values(moment.disks).flat();
      await site.momentsOf(...MIGRATE, "--rollback");
      const kept = Object.values(site.api.state.disks).flat();
      assert.deepEqual(
        written.filter((start) => !kept.includes(start)),
        [],
      );
      await cleanUp();
      assertAtRest(site, "Premium_LRS");
      assert.equal(site.content()[0], 1);
    }
  });

  it("has its cleanup finished by the next", async () => {
    for (const moment of cleaning) {
      site.goTo(moment);
      await cleanUp();
      assertAtRest(site, "Premium_ZRS");
      assertNoWriteLost(site);
    }
  });
});
