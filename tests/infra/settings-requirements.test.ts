import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { checkPools, nodePools, poolLabelKey } from "../../infra/settings";
import { publishedSchema } from "../support/published-schemas";
import { parse, pool } from "./settings-given";

const need = (name, operator, values, minValues) => ({
  key: name.includes("/") ? name : `karpenter.azure.com/sku-${name}`,
  operator,
  values,
  minValues,
});
const poolWith = (requirements, rest) => parse(pool({ requirements, ...rest })).nodePools[0];
const ZONE = "topology.kubernetes.io/zone";

describe("a pool's requirements", () => {
  it("are read as people type them, and then stay as they are", () => {
    const parsed = poolWith([need("cpu", "lt", 17), need("name", "in", "d4ds_v5, D8ds_v5", "2")]);
    assert.deepEqual(parsed.requirements, [
      { key: "karpenter.azure.com/sku-cpu", operator: "Lt", values: ["17"] },
      need("name", "In", ["Standard_D4ds_v5", "Standard_D8ds_v5"], 2),
    ]);
    assert.deepEqual(nodePools.parse([parsed]), [parsed]);
  });

  it("choose the families when the pool names none", () => {
    const cases = [
      [need("name", "In", ["Standard_NC24ads_A100_v4"]), ["N"]],
      [need("node.kubernetes.io/instance-type", "In", ["E4s_v5", "F4s_v2"]), ["E", "F"]],
      [need("gpu-count", "Gt", [0]), ["N"]],
      [need("gpu-manufacturer", "Exists"), ["N"]],
      [need("family", "In", ["e"]), ["E"]],
      [need("gpu-name", "DoesNotExist"), ["D"]],
      [need("name", "NotIn", ["E4s_v5"]), ["D"]],
    ];
    for (const [requirement, families] of cases)
      assert.deepEqual(poolWith([requirement]).skuFamilies, families, requirement.key);
  });

  it("are taken when some node can meet them", () => {
    const requirements = [
      need("cpu", "Gt", [3]),
      need("cpu", "Lt", [5]),
      need("name", "In", ["D4_v5", "D4s_v5"]),
      need("version", "Gte", [5]),
      need(ZONE, "NotIn", ["eastus2-3"]),
      need("a.io/team", "Exists", undefined, 5),
    ];
    assert.equal(poolWith(requirements).requirements.length, 6);
  });

  const refusals = [
    [[need("cpu", "In")], /values is not set. It must be a list of one or more/],
    [[need("cpu", "Gt", [2, 4])], /one whole number/],
    [[need("memory", "Gt", ["8Gi"])], /one whole number/],
    [[need("cpu", "Exists", [2])], /unset with the operator Exists/],
    [[need("cpu", "In", [2, 2], 2)], /at least minValues/],
    [[need("cpu", "Above", [2])], /one of In, NotIn/],
    [[need("gpu", "Exists")], /allows only .*sku-gpu-count/],
    [[need("family", "In", ["NC"])], /one letter/],
    [[need("name", "In", ["NC6s_v3"])], /skuFamilies \(D\)/, { skuFamilies: ["D"] }],
    [[need("gpu-count", "Gte", [1])], /skuFamilies \(D, E\)/, { skuFamilies: ["D", "E"] }],
    [[need("family", "NotIn", ["D"])], /skuFamilies \(D\)/],
    [[need("family", "Exists", undefined, 2)], /skuFamilies \(D\)/],
    [[need("name", "In", ["D4ps_v5"])], /architectures \(amd64\)/],
    [[need("name", "In", ["D2_v5"])], /Premium storage/],
    [[need("storage-premium-capable", "In", [false])], /Premium storage/],
    [[need("karpenter.sh/capacity-type", "In", ["Spot"])], /capacityTypes \(on-demand\)/],
    [[need("kubernetes.io/os", "In", ["windows"])], /Linux/],
    [[need("a.io/team", "DoesNotExist")], /label a.io\/team/, { labels: { "a.io/team": "x" } }],
    [[need(ZONE, "In", ["eastus2-2"])], /zones \(eastus2-1\)/, { zones: [1] }],
    [[need(ZONE, "In", [1])], /zones \(eastus2-1, eastus2-2/],
    [
      [need("cpu", "Gt", [8]), need("cpu", "Lt", [9])],
      /requirements\[1\] is .* with requirements\[0\]/,
    ],
    [[need("name", "In", ["D4s_v3"]), need("version", "Gt", [4])], /with requirements\[1\]/],
    [[need("beta.kubernetes.io/arch", "In", ["arm64"])], /architectures \(amd64\)/],
    [
      [
        need(ZONE, "In", ["eastus2-1"]),
        need("topology.disk.csi.azure.com/zone", "In", ["eastus2-2"]),
      ],
      /requirements\[1\] is .* with requirements\[0\]/,
    ],
    [[need("cpu", "Lt", [0])], /that some node can meet/],
  ];
  for (const [requirements, cause, rest] of refusals) {
    it(`are refused for one cause: ${JSON.stringify(requirements.map(Object.values))}`, () =>
      assert.throws(
        () => poolWith(requirements, rest),
        ({ message }) => {
          assert.match(message, cause);
          assert.match(message, /^.*\n {2}- nodePools\[0\].requirements\[\d\].*$/);
          return true;
        },
      ));
  }

  it("are checked against a component's region", () =>
    assert.throws(
      () =>
        checkPools("pools", [poolWith([need(ZONE, "In", ["eastus2-1"])])], {
          location: "westus3",
          zones: ["1"],
        }),
      /pools\[0\].requirements\[0\] is .*westus3-1/,
    ));

  it("allow exactly the keys that the published CRD allows", function () {
    const definition = publishedSchema("karpenter.sh_nodepools.yaml");
    if (!definition) this.skip();
    const { spec } = parseYaml(definition).spec.versions[0].schema.openAPIV3Schema.properties;
    const { key } =
      spec.properties.template.properties.spec.properties.requirements.items.properties;
    const rules = key["x-kubernetes-validations"].map(({ rule }) => rule);
    const quoted = (text = "") => text.match(/(?<=["'])[\w./-]+(?=["'])/g) ?? [];
    const open = rules.flatMap((rule) => quoted(/^self in \[.*?\]/.exec(rule)?.[0]));
    const closed = rules.flatMap((rule) => quoted(/^self != .*|endsWith.*/.exec(rule)?.[0]));
    assert.ok(open.length > 20 && closed.length > 5);
    for (const name of [...open, ...closed])
      assert.equal(poolLabelKey.safeParse(name).success, !closed.includes(name), name);
  });
});
