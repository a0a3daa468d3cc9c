import assert from "node:assert/strict";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { followAdvice } from "../../cli/follow-advice";
import { cliFile, runCli } from "../../cli/run-cli";
import { run, temporaryFolder } from "../../support/processes";
import { until } from "../../support/until";
import { diskVolume, mergedTerms, term, termsOf, zoneIn } from "../../volumes/cases";
import { tapApi } from "../harness/api-tap";
import { startControlPlane } from "../harness/control-plane";
import { PODS, PVS } from "../harness/kube-api";
import { roleOf, tokenFor } from "../harness/roles";
import { installPolicy, removePolicy } from "../harness/shipped-policy";
import { addPod, bind, boundVolume, SKIP } from "../harness/workloads";

const COUNT = 520;

describe("scan and verify", () => {
  let plane, token;
  const scan = (args, env) => runCli(["scan", ...args], { env });

  before(async () => {
    plane = await startControlPlane();
    const { api } = plane;
    token = await tokenFor(plane, "scan");
    await boundVolume(api, "split");
    await addPod(api, "waiting", { claim: "split" });
    const placed = await addPod(api, "placed", { claim: "split" });
    await api.create(`${PODS}/placed/binding`, {
      metadata: placed.metadata,
      target: { name: "a-node" },
    });
    const numbers = Array.from({ length: COUNT - 1 }).keys();
    const fill = async () => {
      for (const index of numbers)
        await api.create(PVS, diskVolume(`merged-${index}`, mergedTerms()));
    };
    await Promise.all(Array.from({ length: 8 }, fill));
  });
  after(() => plane.stop());

  it("lists the split volumes with their claims and the pods that have no node, and shows progress", async () => {
    const { code, stdout, stderr } = await scan(["--kubeconfig", plane.kubeconfigFor({ token })]);
    assert.equal(code, 1);
    assert.match(
      stdout,
      /^NAME +CLAIM +PENDING PODS +REASON\nsplit +default\/split +waiting +5 terms.*\n$/,
    );
    assert.match(
      stderr,
      /Read 500 volumes[^]*1 of 520 volumes are split[^]*pv-zone-fix explain -A/,
    );
  });

  it("gets every volume once through a 429 and an expired continue token", async () => {
    const trouble = [
      { status: 429, extraHeaders: { "retry-after": "1" }, text: "Too many requests" },
      { status: 410, text: '{"kind":"Status","reason":"Expired"}' },
    ];
    const tapped = await tapApi(
      plane,
      token,
      ({ url }, forward) => (/continue=\w/.test(url) && trouble.shift()) || forward(),
    );
    const { volumes } = JSON.parse((await scan(["-o", "json", "--kubeconfig", tapped])).stdout);
    assert.deepEqual(
      [trouble, volumes.length, new Set(volumes.map(({ name }) => name)).size],
      [[], COUNT, COUNT],
    );
  });

  it("merges the files in KUBECONFIG as kubectl does, and runs an exec plugin beside one", async () => {
    const folder = temporaryFolder("kube");
    symlinkSync(join(__dirname, "../stand-ins/first-on-path/kubelogin"), join(folder, "login"));
    const exec = {
      apiVersion: "client.authentication.k8s.io/v1beta1",
      command: "./login",
      args: ["--login azurecli", "6dae42f8-4368-4678-94ff-3960e28e3630"],
      env: [{ name: "STAND_IN_TOKEN", value: token }],
    };
    writeFileSync(
      join(folder, "first"),
      JSON.stringify({ "current-context": "gone", users: [{ name: "sandbox", user: { exec } }] }),
    );
    const KUBECONFIG = [
      join(folder, "missing"),
      join(folder, "first"),
      plane.kubeconfigFor({ token: "wrong" }),
    ].join(":");
    assert.match((await scan(["--context", "sandbox"], { KUBECONFIG })).stdout, /default\/split/);
    assert.match((await scan([], { KUBECONFIG })).stderr, /no usable context "gone".*sandbox/);
  });

  it("runs as a kubectl plugin", async () => {
    const folder = temporaryFolder("bin");
    symlinkSync(await cliFile(), join(folder, "kubectl-pv_zone_fix"));
    const env = { PATH: `${folder}:${process.env.PATH}`, KUBECONFIG: plane.kubeconfig };
    assert.match((await run("kubectl", ["pv-zone-fix", "scan"], { env })).stdout, /default\/split/);
  });

  it("fails with the remedy when the login is refused", async () => {
    const { code, stderr } = await scan(["--kubeconfig", plane.kubeconfigFor({ token: "wrong" })]);
    assert.equal(code, 2);
    assert.match(stderr, /Unauthorized. Log in/);
  });

  const scanAsRole = (...args) => scan([...args, "--kubeconfig", plane.kubeconfigFor({ token })]);

  it("calls a volume Released whose claim was deleted, and keeps to a namespace", async () => {
    const claimRef = { namespace: "shop", name: "deleted", uid: "gone" };
    await plane.api.create(PVS, diskVolume("left", undefined, { claimRef }));
    await until(
      "Released",
      async () => (await plane.api.get(`${PVS}/left`)).status.phase === "Released",
    );
    const { stdout, stderr } = await scanAsRole("-n", "shop");
    assert.match(
      stdout,
      /^NAME.*\nleft +<Released> +<none> +5 terms.*\n +kubectl get pv left .*kubectl replace .*--kubeconfig \S+\n$/,
    );
    assert.match(stderr, /1 of 1 volumes in the namespace shop are split[^]*explain -n shop/);
  });

  it("lists a pod whose volume the rule leaves alone, with a way out", async () => {
    const { api } = plane;
    const inTwoKeys = (zone) => term(zoneIn([zone]), zoneIn([zone], "topology.kubernetes.io/zone"));
    await api.create(PVS, diskVolume("two-keys", ["eastus2-1", "eastus2-2"].map(inTwoKeys)));
    await api.create(PVS, diskVolume("idle", undefined, SKIP));
    await Promise.all([bind(api, "two-keys"), boundVolume(api, "skipped", SKIP)]);
    for (const claim of ["two-keys", "skipped"]) await addPod(api, `on-${claim}`, { claim });
    const { stdout } = await scan(["-n", "default", "--kubeconfig", plane.kubeconfig]);
    assert.match(stdout, /^two-keys +default\/two-keys +on-two-keys .*first term's zone/m);
    assert.doesNotMatch(stdout, /^idle/m);
    const [, command] = /^skipped +default\/skipped +on-skipped .*:\n +(kubectl .*)/m.exec(stdout);
    await followAdvice(command);
    assert.deepEqual(termsOf(await api.get(`${PVS}/skipped`)), mergedTerms());
  });

  it("verifies the policy with no more than its documented role", async () => {
    const args = ["verify", "--kubeconfig", await roleOf(plane, "verify")];
    await installPolicy(plane.api);
    assert.equal((await runCli(args)).code, 0);
    await removePolicy(plane.api);
    assert.equal((await runCli(args)).code, 1);
  });
});
