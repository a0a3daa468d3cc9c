import assert from "node:assert/strict";
import { CONTROL_PLANE_ALERTS } from "../../infra/azure/monitoring/alerts";
import { adviceOn, scrapeSettings } from "../../infra/azure/monitoring/scrape-settings";
import { createMetrics } from "../../webhook/src/metrics";
import { requireProperties } from "../sandbox/stand-ins/azure/schemas";
import { metricsAgentStandIn } from "./metrics-agent-stand-in";
import { planned } from "./planned";
import { parse } from "./settings-given";

const GROUP = "/subscriptions/33333333-3333-4333-8333-333333333333/resourceGroups/hub/providers";
const ON_CALL = `${GROUP}/Microsoft.Insights/actionGroups/On call`;
const WORKSPACE = `${GROUP}/Microsoft.Monitor/accounts/central`;
const limits = { cpu: 8, memory: "32Gi" };

/** Every name that is no function, label or keyword. Each metric has an underscore. */
const metricsIn = (expression) =>
  expression
    .replace(/\{[^}]*\}|(by|on|ignoring) \([^)]*\)|group_left/g, " ")
    .match(/\b[a-z]+_\w+/g);

function webhookMetrics() {
  const metrics = createMetrics(() => 0);
  return new Promise((end) =>
    metrics.serve({ url: "/metrics", method: "GET" }, { writeHead: () => ({ end }) }),
  );
}

describe("monitoring", () => {
  let prod, named, agentOf;
  const rulesOf = (plan) => plan.one("PrometheusRuleGroup").rules;
  before(async () => {
    [prod, named] = await Promise.all([
      planned("prod"),
      planned("dev", {
        zoneFix: "policy",
        nodePools: [
          { name: "general", limits },
          { name: "pinned", limits, zones: ["2"] },
        ],
        monitoring: {
          emails: "a@example.com, b@example.com",
          actionGroupIds: [ON_CALL],
          workspaceId: WORKSPACE.toLowerCase(),
          docsUrl: "https://example.com/blob/main/docs/",
        },
      }),
    ]);
    const { azureMonitorProfile } = prod.one("ManagedCluster");
    agentOf = (data, options) => metricsAgentStandIn(azureMonitorProfile, data, options);
  });

  it("sends Azure no resource without the properties that it requires", () => {
    const inAzure = prod.resources.filter(({ type }) => type.startsWith("azure-native:"));
    assert.ok(inAzure.some(({ type }) => type.endsWith(":DataCollectionEndpoint")));
    for (const { type, inputs } of inAzure) requireProperties(type.split(":").at(-1), inputs);
  });

  async function notCollected(agent, rules) {
    const { metadata, spec } = prod
      .all("Deployment")
      .find((each) => each.metadata.labels["app.kubernetes.io/name"]);
    const { annotations } = spec.template.metadata;
    const [{ ports }] = spec.template.spec.containers;
    const { containerPort } = ports.find(({ name }) => name === "metrics");
    assert.equal(annotations["prometheus.io/port"], `${containerPort}`);
    const served = agent.scrapes(metadata.namespace, annotations) ? await webhookMetrics() : "";
    const used = new Set(rules.flatMap(({ expression }) => metricsIn(expression)));
    return [...used].filter(
      (metric) => !agent.keeps(metric) && !new RegExp(`^${metric}[{ ]`, "m").test(served),
    );
  }

  it("collects every metric and node label that an alert uses", async () => {
    const agent = agentOf(prod.one("ConfigMap").data);
    assert.deepEqual(await notCollected(agent, rulesOf(prod)), []);
    const labels = rulesOf(prod).flatMap(({ expression }) => expression.match(/label_\w+/g) ?? []);
    assert.deepEqual([...new Set(labels)].sort(), agent.nodeLabels().sort());
  });

  it("advises a team to add exactly what its own settings lack", async () => {
    assert.deepEqual(await notCollected(agentOf({}), rulesOf(prod)), [
      "kube_persistentvolumeclaim_status_phase",
      "kube_volumeattachment_status_attached",
      "pv_zone_fix_certificate_expiry_timestamp_seconds",
      "pv_zone_fix_reviews_total",
    ]);
    const added = adviceOn({}, true)
      .replace(/^.*\n/, "")
      .replace(/ +under (\S+): /g, "$1: |-\n  ");
    const followed = { "schema-version": "v2", "cluster-metrics": added };
    assert.deepEqual(await notCollected(agentOf(followed), rulesOf(prod)), []);
    assert.equal(adviceOn(followed, true), undefined);
  });

  it("reads a team's settings in the older format, and as patterns", () => {
    const keeping = (list) => ({ "default-targets-metrics-keep-list": `kubestate = "${list}"` });
    assert.equal(adviceOn(keeping("kube_(persistent|volume).*"), false), undefined);
    for (const list of ["", "kube_volumeattachment_status_attached", "("])
      assert.match(adviceOn(keeping(list), false), /kubestate = "kube_p/);
    assert.match(adviceOn(scrapeSettings(false), true), /podannotationnamespaceregex/);
  });

  it("leaves out the control plane's alert, whose metric it keeps once that is turned on", async () => {
    const { data } = prod.one("ConfigMap");
    assert.equal((await notCollected(agentOf(data), CONTROL_PLANE_ALERTS)).length, 1);
    const turnedOn = agentOf(data, { hasControlPlane: true });
    assert.deepEqual(await notCollected(turnedOn, CONTROL_PLANE_ALERTS), []);
  });

  it("warns in prod until somebody is named", () => {
    assert.match(prod.stderr, /monitoring names nobody/);
    assert.deepEqual(prod.all("ActionGroup"), []);
    assert.doesNotMatch(named.stderr, /names nobody|no placeholder/);
  });

  it("sends every alert to the addresses and the action groups, with its runbook", () => {
    assert.deepEqual(
      named.one("ActionGroup").emailReceivers.map(({ emailAddress }) => emailAddress),
      ["a@example.com", "b@example.com"],
    );
    for (const { actions, annotations } of rulesOf(named)) {
      assert.match(actions[0].actionGroupId, /ActionGroup>$/);
      assert.equal(actions[1].actionGroupId, ON_CALL);
      assert.match(
        annotations.runbook_url,
        /^https:\/\/example.com\/blob\/main\/docs\/[a-z-]+\.md#/,
      );
    }
  });

  it("makes no workspace beside an existing one", () => {
    assert.deepEqual(named.all("AzureMonitorWorkspace"), []);
    assert.equal(named.one("PrometheusRuleGroup").scopes[0], WORKSPACE);
  });

  it("alerts on the webhook only in webhook mode, and on no pool that is pinned to a zone", () => {
    const ofWebhook = (plan) => rulesOf(plan).filter(({ alert }) => /^PvZoneFix/.test(alert));
    assert.deepEqual([ofWebhook(prod).length, ofWebhook(named).length], [2, 0]);
    const { expression } = rulesOf(named).find(({ alert }) => alert === "NodesInOneZone");
    assert.deepEqual([/!="pinned"/.test(expression), /general/.test(expression)], [true, false]);
  });

  it("leaves alone the agent of a cluster that never had it", async () =>
    assert.equal((await planned("dev")).one("ManagedCluster").azureMonitorProfile, undefined));

  for (const [monitoring, message] of [
    [{ emails: ["ops"] }, /emails\[0\] is "ops". It must be an email address/],
    [{ email: "a@example.com" }, /Did you mean emails/],
    [{ workspaceId: `${GROUP}/Microsoft.OperationalInsights/workspaces/w` }, /Monitor\/accounts/],
    [{ docsUrl: "javascript:a" }, /a web address/],
    [{ emails: "a@b.io", actionGroupIds: [1, 2, 3, 4, 5].map((n) => ON_CALL + n) }, /at most 5/],
    [true, /an object with the keys emails/],
  ]) {
    it(`refuses ${JSON.stringify(monitoring).slice(0, 50)}`, () =>
      assert.throws(() => parse({ monitoring }), message));
  }
});
