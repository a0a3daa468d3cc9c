// Something else happens while an operation is unfinished, or after it.
import assert from "node:assert/strict";
import { claim } from "./cluster-objects";
import { GONE, PVCS, PVS, settle } from "./cluster-stand-in/controllers";
import { openSite } from "./cluster-stand-in/site";

const MIGRATE = ["migrate", "--apply", "-n", "shop", "pvc/data-db-0", "--to", "zrs"];
const [ROLLBACK, CLEANUP] = ["--rollback", "--cleanup"].map((way) => [
  ...MIGRATE.slice(0, -2),
  way,
]);
const REPAIR = ["repair", "--apply", "--evict", "--all"];
const QUICKLY = ["--timeout", "0.2"];

const has =
  (kind, isIt = () => true) =>
  ({ objects }) =>
    Object.entries(objects).some(([key, object]) => key.startsWith(`${kind}/`) && isIt(object));
const isHeld = has("validatingadmissionpolicybindings");
const isDown = (moment) => isHeld(moment) && !has("pods")(moment);
const claimOf = ({ api }, name = "data-db-0") => api.get(PVCS, name, "shop");

function deleteClaim(site) {
  if (claimOf(site)) site.api.remove(PVCS, claimOf(site));
  settle(site.api);
}

const beginDeletion = (site, name) =>
  site.api.patch(PVCS, claimOf(site, name), {
    metadata: { deletionTimestamp: "2026-06-01T00:00:00Z", finalizers: ["example.com/slow"] },
  });

/** A second volume of that volume's disk, with a claim of its own. */
function addTwin({ api }, { spec }, persistentVolumeReclaimPolicy) {
  const claimRef = { namespace: "shop", name: "peek" };
  api.put(PVS, {
    metadata: { name: "twin" },
    spec: { ...spec, claimRef, persistentVolumeReclaimPolicy },
  });
  const peek = claim("peek", { volumeName: "twin" });
  api.put(PVCS, { ...peek, metadata: { name: "peek", namespace: "shop" }, status: undefined });
  settle(api);
}

describe("a PVC that is deleted under the hold", () => {
  for (const [what, isBack] of [
    ["migration", false],
    ["rollback", true],
  ]) {
    it(`of a ${what} comes back with its data, by the commands that are printed`, async () => {
      const site = await openSite("lrs");
      const forward = await site.momentsOf(...MIGRATE);
      const moments = (isBack ? await site.momentsOf(...ROLLBACK) : forward).filter(isDown);
      assert.ok(moments.length > 4);
      for (const moment of moments) {
        site.goTo(moment);
        deleteClaim(site);
        const { output } = await site.run(...(isBack ? ROLLBACK : MIGRATE), ...QUICKLY);
        if (/To finish:\s+.*--rollback/.test(output)) await site.momentsOf(...ROLLBACK);
        assert.equal(site.api.get("pods", "db-0", "shop")?.status.phase, "Running", output);
        assert.equal(site.content()[0], 1, output);
      }
    });
  }

  it("of a repair ends it at once, and audit then says how to give the disk back", async () => {
    const site = await openSite("zrs");
    const isRetained = has(PVS, ({ spec }) => spec.persistentVolumeReclaimPolicy === "Retain");
    site.goTo((await site.momentsOf(...REPAIR)).find((each) => isDown(each) && isRetained(each)));
    deleteClaim(site);
    assert.match((await site.run(...REPAIR)).output, /stays on Retain/);
    assert.match((await site.run("audit")).stderr, /^unclaimed: [^]*claimRef/m);
  });
});

describe("a PVC that is being deleted while its volume is on Delete", () => {
  it("gets the Retain patch first, also under a hold", async () => {
    const site = await openSite("zrs");
    site.goTo((await site.momentsOf(...REPAIR)).find(isHeld));
    beginDeletion(site);
    for (const args of [["audit", "--fail-on", "terminating"], ["explain"]]) {
      const { code, output } = await site.run(...args, "-n", "shop");
      assert.equal(code, 1, output);
      assert.match(output, /kubectl patch pv .*Retain[^]*repair --apply --evict/);
    }
  });

  it("is a risk to the disk, also if that volume is its second", async () => {
    const site = await openSite("kept");
    addTwin(site, site.volume(), "Delete");
    const audit = () => site.run("audit", "--fail-on", "terminating");
    assert.equal((await audit()).code, 0);
    beginDeletion(site, "peek");
    const { code, stderr } = await audit();
    assert.equal(code, 1);
    assert.match(stderr, /kubectl patch pv .*twin .*Retain/);
  });
});

describe("after a migration,", () => {
  let site, old;
  beforeEach(async () => {
    site = await openSite("lrs");
    old = site.volume();
    await site.momentsOf(...MIGRATE);
  });

  it("a rollback to a disk that is gone fails, and no cleanup deletes the copy", async () => {
    site.api.state.disks[old.spec.csi.volumeHandle] = GONE;
    for (const args of [ROLLBACK, CLEANUP, [...CLEANUP, "--allow-unused"]]) {
      const { code, output } = await site.run(...args, ...QUICKLY);
      assert.equal(code, 2, output);
      assert.match(output, /the copy may hold the only data/);
    }
    assert.deepEqual(Object.values(site.api.state.disks), [GONE, [1, 2]]);
  });

  it("a rollback is refused while another PVC uses the old disk", async () => {
    addTwin(site, old, "Retain");
    assert.match((await site.run(...ROLLBACK)).output, /refused: another PVC .* volume twin/);
  });

  it("a PVC that was made anew is not said to have the new disk", async () => {
    const copy = site.volume().metadata.name;
    site.api.remove("pods", site.api.get("pods", "db-0", "shop"));
    deleteClaim(site);
    const { code, output } = await site.run(...MIGRATE);
    assert.equal(code, 2);
    assert.match(output, new RegExp(`Its data is on the volume ${copy}`));
  });
});

it("says so where a role cannot see the hold of an interrupted repair", async () => {
  const site = await openSite("zrs");
  site.goTo((await site.momentsOf(...REPAIR)).find(has("configmaps")));
  site.api.forbidden = ["validatingadmissionpolicies"];
  assert.match((await site.run("repair", "--apply", "--all")).stderr, /its pod stays held down/);
  assert.equal((await site.run("audit", "--fail-on", "held")).code, 2);
});
