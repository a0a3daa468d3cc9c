// The one ConfigMap that tells Azure's agent what to collect beyond its defaults.
import { ConfigMap } from "@pulumi/kubernetes/core/v1";
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { warn } from "../../pulumi/findings";
import { connectorTo, isSameObject } from "../../kubernetes/client";
import { beforeFirstCreation, isOwn } from "../../kubernetes/ownership";
import { componentType, WEBHOOK_NAME } from "../../names";
import { lateCreations } from "../../pulumi/engine";
import { knownValue } from "../../pulumi/inputs";
import { storedResources } from "../../state/stored-state";
import type { NapCluster } from "../cluster/nap-cluster";
import { FAIL_OPEN_METRIC, FURTHER_STATE_METRICS } from "./alerts";

const metadata = { name: "ama-metrics-settings-configmap", namespace: "kube-system" };
const SETTINGS = { apiVersion: "v1", kind: "ConfigMap", metadata };

interface Line {
  section: string;
  key: string;
  /** The line's value is a regular expression that must match each. */
  names: string[];
}

function neededLines(hasWebhook: boolean): Line[] {
  const kept = "default-targets-metrics-keep-list";
  const ofState = { section: kept, key: "kubestate", names: FURTHER_STATE_METRICS };
  // By its pods' annotations: a PodMonitor would need a CRD that the add-on installs at no set time.
  const ofWebhook = {
    section: "pod-annotation-based-scraping",
    key: "podannotationnamespaceregex",
    names: [WEBHOOK_NAME],
  };
  return hasWebhook ? [ofState, ofWebhook] : [ofState];
}

const lineOf = ({ key, names }: Omit<Line, "section">): string => `${key} = "${names.join("|")}"`;

/** The agent's own format, which looks like YAML. */
const sections = (entries: [string, string[]][]): string =>
  entries
    .flatMap(([name, lines]) => [`${name}: |-`, ...lines.map((line) => `  ${line}`)])
    .join("\n");

export function scrapeSettings(hasWebhook: boolean): Record<string, string> {
  const targets = ["kubelet", "kubestate", "cadvisor", "nodeexporter"];
  const minimal: [string, string[]] = ["minimal-ingestion-profile", ["enabled = true"]];
  const failOpen = lineOf({ key: "apiserver", names: [FAIL_OPEN_METRIC] });
  return {
    "schema-version": "v2",
    "config-version": "ver1",
    "cluster-metrics": sections([
      ["default-targets-scrape-enabled", targets.map((target) => `${target} = true`)],
      ...neededLines(hasWebhook).map((line): [string, string[]] => [line.section, [lineOf(line)]]),
      minimal,
    ]),
    // It has no effect until somebody turns on the control plane's metrics.
    "controlplane-metrics": sections([
      ["default-targets-scrape-enabled", ["apiserver = true"]],
      ["default-targets-metrics-keep-list", [failOpen]],
      minimal,
    ]),
  };
}

function matchesAll(pattern: string, names: string[]): boolean {
  try {
    return names.every((name) => new RegExp(`^(?:${pattern})$`).test(name));
  } catch {
    return false;
  }
}

/** What a team's own settings lack, in either version of their format. Undefined if nothing. */
export function adviceOn(data: Record<string, string>, hasWebhook: boolean): string | undefined {
  const text = Object.values(data).join("\n");
  const lacking = neededLines(hasWebhook).filter(({ key, names }) => {
    const values = text.matchAll(new RegExp(`^\\s*${key}\\s*=\\s*["'](.*)["']`, "gm"));
    return ![...values].some(([, pattern = ""]) => matchesAll(pattern, names));
  });
  if (lacking.length === 0) return undefined;
  return [
    `The ConfigMap ${metadata.namespace}/${metadata.name} is not the one that monitoring makes, so it is left alone. ` +
      "Some alerts cannot fire until you add this to it, with a | after any value that is there:",
    ...lacking.map((line) => `  under ${line.section}: ${lineOf(line)}`),
  ].join("\n");
}

const withData = z.object({ data: z.record(z.string(), z.string()).default({}) });

/** Undefined unless the ConfigMap exists and is somebody else's. */
async function settingsOfOthers(cluster: NapCluster): Promise<Record<string, string> | undefined> {
  // An extension's has the stack's label too.
  const ofExtension = (await storedResources()).find(
    ({ outputs, parentTypes }) =>
      isSameObject(outputs, SETTINGS) && parentTypes.at(-1) !== componentType("Monitoring"),
  );
  if (ofExtension) return withData.parse(ofExtension.outputs).data;
  // The provider starts once the admin role has taken effect.
  await knownValue(cluster.provider.urn);
  return beforeFirstCreation(SETTINGS, connectorTo(cluster.kubeconfig), async (client) => {
    const found = await client.findObject(SETTINGS);
    return found && !(await isOwn(found)) ? withData.parse(found).data : undefined;
  });
}

export function provideScrapeSettings(
  name: string,
  { cluster, hasWebhook }: { cluster: NapCluster; hasWebhook: boolean },
  parent: pulumi.Resource,
): void {
  const made = pulumi.output(settingsOfOthers(cluster)).apply(async (theirs) => {
    const advice = theirs && adviceOn(theirs, hasWebhook);
    if (advice) warn(advice, parent);
    if (theirs) return;
    const args = { metadata, data: scrapeSettings(hasWebhook) };
    new ConfigMap(name, args, { ...cluster.inCluster, parent });
  });
  lateCreations().push(made);
}
