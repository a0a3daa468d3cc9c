import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CRDS } from "../harness/kube-api";
import { openDefinitionOf } from "../../support/published-schemas";
import { until } from "../../support/until";
import { startCluster } from "../harness/cluster";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";

const NAMESPACES = "/api/v1/namespaces";
const SPEC = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
const GATEWAY = { apiVersion: "example.com/v1", kind: "Gateway", metadata: { name: "public" } };
const namespace = (name) => ({ apiVersion: "v1", kind: "Namespace", metadata: { name } });

describe("an extension's objects", () => {
  let registry, cluster, stack, api;
  const extendWith = (source) =>
    writeFileSync(
      join(stack.project, "team.js"),
      `const k8s = require("@pulumi/kubernetes");\nexports.default = ({ inCluster }) => { ${source} };`,
    );
  const groupOf = (...objs) =>
    `new k8s.yaml.v2.ConfigGroup("team", ${JSON.stringify({ objs })}, inCluster)`;

  before(async () => {
    registry = await startRegistry();
    cluster = await startCluster({ registry });
    ({ api } = cluster);
    const existingCluster = { kubeconfig: cluster.kubeconfig, context: "sandbox" };
    stack = await openStack("mine", registry, {
      existingCluster,
      zoneFix: "policy",
      extension: "team.js",
    });
  });
  after(() => Promise.all([stack.close(), cluster.stop(), registry.stop()]));

  it("take over no namespace through a group of manifests", async () => {
    await api.create(NAMESPACES, namespace("shop"));
    extendWith(groupOf(namespace("shop")));
    assert.match(
      await stack.refused(...UP_WITHOUT_PREVIEW),
      /Namespace shop exists and is not this stack's/,
    );
  });

  it("take over no object whose plural is irregular", async () => {
    const definition = openDefinitionOf("Gateway", "example.com", "v1", "Cluster");
    definition.metadata.name = "gateways.example.com";
    definition.spec.names.plural = "gateways";
    await api.create(CRDS, definition);
    await until("the type", () => api.create("/apis/example.com/v1/gateways", GATEWAY));
    extendWith(
      `new k8s.apiextensions.CustomResource("public", ${JSON.stringify(GATEWAY)}, inCluster)`,
    );
    assert.match(
      await stack.refused(...UP_WITHOUT_PREVIEW),
      /Gateway public exists and is not this stack's/,
    );
  });

  it("are not deleted when the program stalls before it has made them", async () => {
    extendWith('new k8s.core.v1.ConfigMap("team", { metadata: { name: "team" } }, inCluster)');
    await stack.upWithoutPreview();
    extendWith('new k8s.core.v1.ConfigMap("team", { data: new Promise(() => {}) }, inCluster)');
    const output = await stack.refused(...UP_WITHOUT_PREVIEW);
    assert.ok(await api.find(`${NAMESPACES}/default/configmaps/team`), output);
    assert.match(output, /has stopped before it made all of its resources/);
  });

  it("include a namespace that goes with its PVCs only for a token, also after an up that failed", async () => {
    // The up fails after it has made the namespace.
    const invalid =
      'new k8s.core.v1.ConfigMap("bad", { data: { "no key": "" } }, { ...inCluster, dependsOn: group })';
    extendWith(`const group = ${groupOf(namespace("orders"))}; ${invalid}`);
    await stack.refused(...UP_WITHOUT_PREVIEW);
    await api.create(`${NAMESPACES}/orders/persistentvolumeclaims`, {
      metadata: { name: "data" },
      spec: SPEC,
    });
    assert.match(await stack.refused(...DESTROY), /the namespace orders.*\n +PVC orders\/data/);
    stack.unset("extension");
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), /the namespace orders/);
    assert.equal((await api.get(`${NAMESPACES}/orders`)).status.phase, "Active");
  });

  it("include a Helm release whose PVC goes only for a token, and then with no second one", async () => {
    const chart = join(stack.project, "chart");
    mkdirSync(join(chart, "templates"), { recursive: true });
    writeFileSync(join(chart, "Chart.yaml"), "apiVersion: v2\nname: db\nversion: 1.0.0\n");
    const claim = {
      apiVersion: "v1",
      kind: "PersistentVolumeClaim",
      metadata: { name: "of-chart" },
      spec: SPEC,
    };
    writeFileSync(join(chart, "templates/claim.yaml"), JSON.stringify(claim));
    const release = JSON.stringify({ name: "db", namespace: "default", chart, skipAwait: true });
    extendWith(
      `${groupOf(namespace("orders"))}; new k8s.helm.v3.Release("db", ${release}, inCluster)`,
    );
    stack.configure({ extension: "team.js" });
    await stack.upWithoutPreview();
    const LISTED = /the Helm release default\/db\n +PVC default\/of-chart/;
    assert.match(await stack.refused(...DESTROY), LISTED);
    stack.unset("extension");
    assert.match(await stack.confirmLosses(), LISTED);
    await stack.upWithoutPreview();
    assert.equal(await api.find(`${NAMESPACES}/orders`), undefined);
  });
});
