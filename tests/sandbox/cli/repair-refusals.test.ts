import assert from "node:assert/strict";
import https from "node:https";
import { json } from "node:stream/consumers";
import { ADMISSION_NAME } from "../../../core";
import { runCli } from "../../cli/run-cli";
import { listenOnLoopback } from "../../support/processes";
import { until } from "../../support/until";
import { diskVolume, mergedTerms, termsOf } from "../../volumes/cases";
import { tapApi } from "../harness/api-tap";
import { ADMISSION, PODS, PVS } from "../harness/kube-api";
import { CONFIG_MAPS, PROVISIONER, startRepairRig } from "../harness/repair-rig";
import { tokenFor } from "../harness/roles";

describe("repair's plan and refusals, beside the real disk driver and provisioner", () => {
  let rig, api, plane;
  const provision = () => rig.provision();

  before(async () => {
    rig = await startRepairRig();
    ({ api, plane } = rig);
  });
  after(() => rig.stop());

  it("prints its plan with the terms and the warning, and changes nothing by default", async () => {
    const original = await rig.provision("first");
    const { code, stdout, stderr } = await runCli([
      "repair",
      "first",
      "--kubeconfig",
      rig.kubeconfig,
    ]);
    assert.equal(code, 1);
    assert.match(
      stdout,
      /default\/first +planned[^]*now:\n( +- .*\n){5} +after:\n.*-3, eastus2-4, ""\]\n$/,
    );
    assert.match(stderr, /ClaimLost/);
    assert.deepEqual([await api.get(rig.pathOf(original)), await rig.journals()], [original, []]);

    const done = await rig.repair(["--apply=true", "pvc/first", "--timeout", "1m30s"]);
    assert.deepEqual([done.code, done.result], [0, "repaired"], done.output);
    assert.doesNotMatch(done.stderr, /pvc-/);
    await rig.assertRepaired(original);
  });

  it("prints each step only when asked, and its result as YAML", async () => {
    const {
      metadata: { name },
    } = await provision();
    const { stdout, stderr } = await runCli([
      "repair",
      "--apply",
      "-v",
      "-o",
      "yaml",
      name,
      "--kubeconfig",
      rig.kubeconfig,
    ]);
    assert.match(stderr, /saved it in the journal[^]*removed the journal/);
    assert.match(stdout, /^volumes:\n +- name: pvc-.*\n +result: repaired\n/);
  });

  it("takes a volume or a claim as kubectl and scan name them", async () => {
    const { volumeName } = (
      await api.get("/api/v1/namespaces/default/persistentvolumeclaims/first")
    ).spec;
    const { volumes, stderr } = await rig.repair([`pv/${volumeName}`, "default/first"]);
    assert.deepEqual(
      volumes.map(({ name, result }) => [name, result]),
      [[volumeName, "unchanged"]],
    );
    assert.doesNotMatch(stderr, /ClaimLost/);
    assert.match((await rig.repair(["-n=shop", "pvc/first"])).stderr, /no PVC first in .* shop/);
    await provision();
    assert.deepEqual((await rig.repair(["--all", "-n", "shop"])).volumes, []);
    assert.equal((await rig.repair(["--all", "-n", "default"])).volumes.length, 1);
  });

  it("undoes its changes when the volume is attached before the deletion", async () => {
    const original = await provision();
    const { code, output } = await rig.meddle(original, "hold", () => rig.attach(original));
    assert.equal(code, 2);
    assert.match(output, /refused +it is attached/);
    const { metadata, spec } = await api.get(rig.pathOf(original));
    assert.deepEqual(
      [metadata.uid, metadata.annotations, spec, await rig.journals()],
      [original.metadata.uid, original.metadata.annotations, original.spec, []],
    );
  });

  /** Denies the creation of objects for which `expression` holds, until `trial` is refused. */
  async function deny(resource, expression, trial) {
    const metadata = { name: resource };
    const rule = {
      apiGroups: [""],
      apiVersions: ["v1"],
      resources: [resource],
      operations: ["CREATE"],
    };
    await api.create(`${ADMISSION}/validatingadmissionpolicies`, {
      metadata,
      spec: {
        matchConstraints: { resourceRules: [rule] },
        validations: [{ expression: `!(${expression})` }],
      },
    });
    await api.create(`${ADMISSION}/validatingadmissionpolicybindings`, {
      metadata,
      spec: { policyName: resource, validationActions: ["Deny"] },
    });
    await until("the denial", () =>
      trial().then(
        () => false,
        () => true,
      ),
    );
  }

  describe("refuses, before any write,", () => {
    async function assertRefused(name, reason, token = rig.token) {
      const writes = [];
      const tapped = await tapApi(
        plane,
        token,
        (call, forward) => (call.isWrite && writes.push(call), forward()),
      );
      const result = await rig.repair(["--apply", name], tapped);
      assert.match(result.output, reason);
      assert.doesNotMatch(result.output, /ClaimLost/);
      assert.deepEqual([result.code, writes], [2, []]);
      return result;
    }
    const claimStatus = (status) => (volume) =>
      api.patch(`${rig.claimPathOf(volume)}/status`, { status });

    for (const [what, [spoil, reason]] of Object.entries({
      "an unknown finalizer": [
        (volume) =>
          api.patch(rig.pathOf(volume), {
            metadata: { finalizers: [PROVISIONER, "backup.example/keep"] },
          }),
        /unknown finalizer backup.example/,
      ],
      "a resize under way": [
        claimStatus({ conditions: [{ type: "Resizing", status: "True" }] }),
        /resize/,
      ],
      "a resize not yet begun": [claimStatus({ capacity: { storage: "8G" } }), /resize/],
      "a volume that the cluster would not take": [
        ({ spec }) =>
          deny(
            "persistentvolumes",
            `object.spec.csi.volumeHandle == "${spec.csi.volumeHandle}"`,
            () =>
              api.create(`${PVS}?dryRun=All`, diskVolume("trial", undefined, { csi: spec.csi })),
          ),
        /would not take the new volume/,
      ],
    })) {
      it(what, async () => {
        const volume = await provision();
        await spoil(volume);
        await assertRefused(volume.metadata.name, reason);
      });
    }

    it("an attached volume, and names its pod", async () => {
      const volume = await provision();
      const { name } = volume.metadata;
      await rig.attach(volume);
      await assertRefused(name, /attached to the node node-1. No pod there uses it/);
      const volumes = [
        { name: "data", persistentVolumeClaim: { claimName: volume.spec.claimRef.name } },
      ];
      const spec = { nodeName: "node-1", containers: [{ name: "a", image: "a" }], volumes };
      await api.create(PODS, { metadata: { name: "db-0" }, spec });
      await assertRefused(name, /needs the pod default\/db-0 to be stopped. There is no hurry/);
    });

    it("a Released volume, which does not fail --all, and whose remedy merges it", async () => {
      const volume = await provision();
      const [path, { name }] = [rig.pathOf(volume), volume.metadata];
      await api.patch(path, { spec: { persistentVolumeReclaimPolicy: "Retain" } });
      await api.remove(rig.claimPathOf(volume));
      await rig.untilPhase(path, "Released");
      // Alone in a namespace, for --all. While the claim exists, the controller would undo this.
      await api.patch(path, { spec: { claimRef: { namespace: "gone" } } });
      await assertRefused(name, /it is Released: its claim .* does not exist/);
      const sweep = await rig.repair(["--apply", "--all", "-n", "gone"]);
      assert.deepEqual([sweep.code, sweep.result], [0, "unchanged"]);
      await rig.follow(sweep.reason);
      await rig.untilPhase(path, "Released");
      assert.deepEqual([termsOf(await api.get(path)), rig.hasDisk(volume)], [mergedTerms(), true]);
    });

    it("a volume that another webhook merges on every UPDATE, which it names with the way on", async () => {
      const original = await provision();
      const patch = [
        {
          op: "replace",
          path: "/spec/nodeAffinity/required/nodeSelectorTerms",
          value: mergedTerms(),
        },
      ];
      const server = https.createServer(
        { cert: plane.cert, key: plane.key },
        async (request, response) => {
          const {
            request: { uid },
            apiVersion,
            kind,
          } = await json(request);
          const answer = {
            uid,
            allowed: true,
            patchType: "JSONPatch",
            patch: btoa(JSON.stringify(patch)),
          };
          response.setHeader("content-type", "application/json");
          response.end(JSON.stringify({ apiVersion, kind, response: answer }));
        },
      );
      const rule = { apiGroups: [""], apiVersions: ["v1"], resources: ["persistentvolumes"] };
      const webhook = {
        clientConfig: {
          url: `https://127.0.0.1:${await listenOnLoopback(server.unref())}`,
          caBundle: btoa(plane.cert),
        },
        rules: [{ ...rule, operations: ["CREATE", "UPDATE"] }],
        admissionReviewVersions: ["v1"],
        sideEffects: "None",
      };
      // The names of the blog post's. Ours has the same rules, and is not to be blamed.
      await api.create(`${ADMISSION}/mutatingwebhookconfigurations`, {
        metadata: { name: "pv-zone-fix-webhook" },
        webhooks: [
          { ...webhook, name: ADMISSION_NAME, objectSelector: { matchLabels: { team: "none" } } },
          {
            ...webhook,
            name: "pv-zone-fix.azure.microsoft.com",
            objectSelector: { matchLabels: { team: "a" } },
          },
        ],
      });
      const isBlocked = () =>
        api.patch(`${rig.pathOf(original)}?dryRun=All`, {}).then(
          () => false,
          () => true,
        );
      await until("the webhook", isBlocked);
      const { reason } = await assertRefused(
        original.metadata.name,
        /immutable: pv-zone-fix.azure.microsoft.com in pv-zone-fix-webhook\. Limit/,
        plane.token,
      );
      await rig.follow(reason);
      await until("the patch", async () => !(await isBlocked()));
      await rig.apply(original);
      await rig.assertRepaired(original);
      await api.remove(`${ADMISSION}/mutatingwebhookconfigurations/pv-zone-fix-webhook`);
    });

    it("a caller without the rights, an unbound volume, and a name that nothing has", async () => {
      const rights = /lack the right to .*delete persistentvolumes.*--journal-namespace/;
      await assertRefused("first", rights, await tokenFor(plane, "scan"));
      await api.create(PVS, diskVolume("unbound"));
      await assertRefused("unbound", /not Bound/);
      await assertRefused("absent", /no such volume/);
    });
  });

  describe("in a cluster that closes kube-system", () => {
    it("points to --journal-namespace, and works with it", async () => {
      const original = await provision();
      await deny("configmaps", 'object.metadata.namespace == "kube-system"', () =>
        api.create(`${CONFIG_MAPS}?dryRun=All`, { metadata: { name: "trial" } }),
      );
      assert.match(
        (await rig.apply(original)).reason,
        /cannot be kept in kube-system.*--journal-namespace/,
      );
      const args = ["--apply", original.metadata.name, "--journal-namespace"];
      assert.match(
        (await rig.repair([...args, "absent"], plane.kubeconfig)).reason,
        /"absent" not found/,
      );
      await rig.repair([...args, "default"], plane.kubeconfig);
      await rig.assertRepaired(original);
    });
  });
});
