import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SNAPSHOT_CLASS } from "../../../infra/kubernetes/storage-classes";
import { until } from "../../support/until";
import { commandIn } from "../harness/advice";
import { tapApi } from "../harness/api-tap";
import { startCluster } from "../harness/cluster";
import { startControlPlane } from "../harness/control-plane";
import { inventory } from "../harness/inventory";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack, UP, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

const CERT_MANAGER_CRDS = ["certificaterequests", "certificates", "clusterissuers", "issuers"].map(
  (it) => `CustomResourceDefinition /${it}.cert-manager.io`,
);

const CERTIFICATES = "/apis/cert-manager.io/v1/namespaces/kube-public/certificates";

describe("a stack on an existing cluster", () => {
  let registry, cluster, stack, other, untouched, builtImage;
  const on = ({ kubeconfig }, context = "sandbox") => ({
    existingCluster: { kubeconfig, context },
  });
  const holdsOnly = async (expected) =>
    assert.deepEqual(await inventory(cluster), expected.toSorted());

  before(async () => {
    registry = await startRegistry();
    cluster = await startCluster({ registry });
    stack = await openStack("theirs", registry, on(cluster));
    // Somebody else's, under the same name.
    other = await openStack("theirs", registry, on(cluster));
    await until("the cluster to settle", () =>
      cluster.api.get("/api/v1/namespaces/kube-system/configmaps/kube-root-ca.crt"),
    );
    untouched = await inventory(cluster);
  });
  after(() => Promise.all([stack.close(), other.close(), cluster.stop(), registry.stop()]));

  it("names the contexts that exist when the given one does not", async () => {
    stack.configure({ zoneFix: "policy", ...on(cluster, "typo") });
    assert.match(await stack.refused("preview"), /context "typo".*Choose one of: sandbox\./);
  });

  it("refuses the policy on a cluster older than 1.36", async () => {
    const old = await startControlPlane({ apiServerFlags: { "emulated-version": "1.35" } });
    stack.configure(on(old));
    assert.match(
      await stack.refused("preview").finally(old.stop),
      /needs Kubernetes 1.36 .* runs 1.35/,
    );
  });

  it("installs the policy without a word to Azure, from a kubeconfig with a relative path", async () => {
    const config = JSON.parse(readFileSync(cluster.kubeconfig, "utf8"));
    config.clusters[0].cluster = { server: cluster.server, "certificate-authority": "ca.crt" };
    writeFileSync(join(stack.project, "ca.crt"), cluster.cert);
    writeFileSync(join(stack.project, "kubeconfig"), JSON.stringify(config));
    stack.configure(on({ kubeconfig: "kubeconfig" }));
    assert.doesNotMatch(await stack.up(), /Undefined value/);
    await untilFixIs(cluster.api, true);
    assert.deepEqual([stack.azure.calls, stack.azure.writes], [0, []]);
    await stack.pulumi("refresh", "--yes", "--skip-preview", "--expect-no-changes");
    assert.doesNotMatch(
      await stack.pulumi("stack", "export"),
      new RegExp(`azure-native|${cluster.token}`),
    );
  });

  it("changes nothing in the cluster for another context of it, and notices another cluster", async () => {
    const file = join(stack.project, "kubeconfig");
    const config = JSON.parse(readFileSync(cluster.kubeconfig, "utf8"));
    const elsewhere = await startControlPlane();
    const server = await tapApi(cluster, cluster.token, (_, forward) => forward()).then(
      (tapped) => JSON.parse(readFileSync(tapped, "utf8")).clusters[0].cluster.server,
    );
    config.clusters.push(
      { name: "second", cluster: { ...cluster.cluster, server } },
      { name: "elsewhere", cluster: elsewhere.cluster },
    );
    config.users.push({ name: "elsewhere", user: { token: elsewhere.token } });
    config.contexts.push(
      { name: "second", context: { cluster: "second", user: "sandbox" } },
      { name: "elsewhere", context: { cluster: "elsewhere", user: "elsewhere" } },
    );
    writeFileSync(file, JSON.stringify(config));

    stack.configure(on({ kubeconfig: "kubeconfig" }, "second"));
    assert.deepEqual(await stack.changes(), [
      "update DeletionCheck stack",
      "update kubernetes existing",
    ]);
    stack.configure(on({ kubeconfig: "kubeconfig" }, "elsewhere"));
    assert.match(await stack.confirmLosses(), /all that the stack has in the existing cluster/);
    const moved = await stack.changes().finally(elsewhere.stop);
    stack.unset("confirmDeletion");
    assert.ok(moved.includes("replace MutatingAdmissionPolicy zone-fix"), `${moved}`);
    stack.configure(on({ kubeconfig: "kubeconfig" }));
  });

  it("does not take over the policy of another stack of the same name", async () => {
    other.configure({ zoneFix: "policy" });
    assert.match(
      await other.refused(...UP),
      /MutatingAdmissionPolicy pv-zone-fix exists and is not this stack's/,
    );
  });

  it("says that the webhook lacks a registry, and then cert-manager", async () => {
    stack.configure({ zoneFix: "webhook" });
    assert.match(await stack.refused("preview"), /registry is not set/);
    stack.configure({ registry: `${registry.front.host}/team`, registryUsername: "ci" });
    await stack.pulumi("config", "set", "--secret", "registryPassword", registry.password);
    assert.match(await stack.refused(...UP), /needs cert-manager.*installCertManager/);
    await untilFixIs(cluster.api, true);
  });

  it("installs cert-manager and the webhook, pushed with a password that stays out of the state", async () => {
    stack.configure({ installCertManager: true });
    const output = await stack.up();
    await untilFixIs(cluster.api, true);
    assert.ok(
      !(output + (await stack.pulumi("stack", "export", "--show-secrets"))).includes(
        registry.password,
      ),
    );
    const [pod] = await cluster.api.list("/api/v1/namespaces/pv-zone-fix-webhook/pods");
    builtImage = pod.spec.containers[0].image;
    assert.match(builtImage, /\/team\/pv-zone-fix-webhook@sha256:/);
    assert.deepEqual(await stack.changes(), []);
  });

  it("keeps the cert-manager that it installed when the mode changes, and makes classes when asked", async () => {
    const snapshotClass = { driver: "disk.csi.azure.com", deletionPolicy: "Delete" };
    const path = "/apis/snapshot.storage.k8s.io/v1/volumesnapshotclasses";
    await cluster.api.create(path, { ...SNAPSHOT_CLASS, ...snapshotClass });
    stack.configure({ zoneFix: "none", diskResourceGroup: "their-disks" });
    const output = await stack.upWithoutPreview();
    assert.match(
      output,
      /Grant it once: az role assignment create --role Contributor --scope \S+\/their-disks/,
    );
    assert.match(output, /makes no snapshot class, because azure-disk-snapshots exists/);
    await cluster.api.remove(`${path}/azure-disk-snapshots`);
    const { parameters } = await cluster.api.get(
      "/apis/storage.k8s.io/v1/storageclasses/premium-zrs",
    );
    assert.deepEqual([parameters.resourceGroup, stack.azure.calls], ["their-disks", 0]);
    stack.unset("diskResourceGroup");
    await stack.confirmLosses();
    await untilFixIs(cluster.api, false);
    assert.ok(
      (await inventory(cluster)).includes("Deployment cert-manager/cert-manager-cainjector"),
    );
  });

  it("uses somebody else's cert-manager and a prebuilt image, and leaves both on destroy", async () => {
    const before = await inventory(cluster);
    other.configure({ zoneFix: "webhook", webhookImage: builtImage, installCertManager: true });
    assert.match(await other.refused("preview"), /already has cert-manager/);
    other.configure({ installCertManager: undefined });
    await other.pulumi("config", "set", "--secret", "imagePullSecret", '{"auths":{}}');
    const requests = registry.front.requests.length;
    await other.up();
    await untilFixIs(cluster.api, true);
    assert.equal(registry.front.requests.length, requests);
    await other.destroy();
    // The webhook's namespace was there before, left by the first stack.
    await holdsOnly(before);
  });

  it("goes on after a rename of the stack", async () => {
    await stack.pulumi("stack", "rename", "renamed");
    stack.configure({ zoneFix: "policy" }, "renamed");
    await stack.up();
    await untilFixIs(cluster.api, true);
  });

  it("gets no cluster of its own from a stack file that lacks existingCluster", async () => {
    const file = join(stack.project, "Pulumi.renamed.yaml");
    const whole = readFileSync(file);
    const keys = ["existingCluster", "registry", "registryUsername", "registryPassword"];
    stack.configure(Object.fromEntries(keys.map((key) => [key, undefined])), "renamed");
    const output = await stack
      .refusedAtOnce(...UP_WITHOUT_PREVIEW)
      .finally(() => writeFileSync(file, whole));
    assert.match(output, /all that the stack has in the existing cluster/);
    await untilFixIs(cluster.api, true);
  });

  it("deletes nothing in a cluster that its context has come to name, and can start anew there", async () => {
    const [file, saved] = [join(stack.project, "kubeconfig"), join(stack.home, "saved.json")];
    const [config, rebuilt] = [readFileSync(file), await startControlPlane()];
    await stack.pulumi("stack", "export", "--file", saved);
    writeFileSync(file, readFileSync(rebuilt.kubeconfig));
    stack.configure({ installCertManager: undefined }, "renamed");
    const ofDestroy = await stack.refused(...DESTROY);
    assert.match(ofDestroy, /the context "sandbox" names another cluster/);
    assert.doesNotMatch(ofDestroy, /CONFIRM_DELETION/);
    const output = await stack.refused(...UP, "--skip-preview");
    assert.match(output, /the context "sandbox" names another cluster/);
    await stack.shell(commandIn(output, "pulumi state delete"));
    await stack.upWithoutPreview();
    await untilFixIs(rebuilt.api, true).finally(rebuilt.stop);
    writeFileSync(file, config);
    await stack.pulumi("stack", "import", "--file", saved);
  });

  it("keeps a cert-manager that renews somebody's Certificate, until the token is given", async () => {
    const spec = {
      secretName: "shop",
      dnsNames: ["shop.example.com"],
      issuerRef: { name: "none" },
    };
    await cluster.api.create(CERTIFICATES, {
      apiVersion: "cert-manager.io/v1",
      kind: "Certificate",
      metadata: { name: "shop" },
      spec,
    });
    stack.configure({ installCertManager: false }, "renamed");
    const LISTED = /cert-manager, without which.*\n +Certificate kube-public\/shop\n +To /;
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), LISTED);
    assert.match(await stack.destroyWithToken(), LISTED);
    await cluster.api.remove(`${CERTIFICATES}/shop`);
    for (const type of [
      "/api/v1/namespaces/kube-public/secrets",
      `${CERTIFICATES.slice(0, -1)}requests`,
    ])
      for (const { metadata } of await cluster.api.list(type))
        await cluster.api.remove(`${type}/${metadata.name}`).catch(() => {});
  });

  it("has removed on destroy all that it made, except its namespaces and cert-manager's CRDs", async () => {
    const inNamespaces =
      /^Namespace \/(cert-manager|pv-zone-fix-webhook)$|^(ServiceAccount|ConfigMap|Secret|Lease) (cert-manager|pv-zone-fix-webhook)\//;
    const left = (await inventory(cluster)).filter((object) => inNamespaces.test(object));
    assert.equal(left.filter((object) => object.startsWith("Namespace")).length, 2);
    await holdsOnly([...untouched, ...CERT_MANAGER_CRDS, ...left]);
  });
});
