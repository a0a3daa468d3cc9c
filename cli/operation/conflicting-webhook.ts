// Another webhook may merge a volume's terms on every UPDATE. They are immutable, so the API server
// then refuses every change to a split volume, also its deletion.
import { z } from "zod";
import { ADMISSION_NAME, field } from "../../core";
import { inProse, kubectl, type Command, type Connection } from "../advice/command";
import { patchWebhooks } from "../advice/operations";
import { hasStatus, type Api } from "../read/api";
import { named, VOLUMES } from "../read/paths";

const CONFIGURATIONS = "/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations";
const strings = z.array(z.string()).default([]);
const rule = z.object({ operations: strings, resources: strings });
const configuration = z.object({
  metadata: z.object({ name: z.string() }),
  webhooks: z.array(z.object({ name: z.string(), rules: z.array(rule).default([]) })).default([]),
});
const causes = z.array(z.object({ field: z.string().optional() })).catch([]);

const PROBLEM =
  "a mutating webhook rewrites its node affinity on every UPDATE, which the API server refuses as immutable";

/** Why the volume cannot be updated, with the remedy. Found out by a dry run of an empty patch. */
export async function conflictingWebhookRefusal(
  api: Api,
  volume: string,
  connection: Connection,
): Promise<string | undefined> {
  const error = await api
    .send("PATCH", `${named(VOLUMES, volume)}?dryRun=All`, {})
    .catch((cause: unknown) => cause);
  if (!hasStatus(error, 422)) return undefined;
  const fields = causes.parse(field(field(error.body, "details"), "causes"));
  if (!fields.some((cause) => cause.field?.endsWith("nodeAffinity"))) return undefined;

  const suspects = (await api.list(CONFIGURATIONS, configuration).catch(() => [])).flatMap(
    suspectsIn,
  );
  const [only, second] = suspects;
  if (only && !second)
    return `${PROBLEM}: ${only.name}. Limit it to CREATE, also where it is deployed from: ${inProse(only.patch, connection)}`;
  const which = only
    ? `It is one of ${suspects.map(({ name }) => name).join(", ")}`
    : `Find it with: ${inProse(kubectl("get", "mutatingwebhookconfigurations", "-o", "yaml"), connection)}`;
  return `${PROBLEM}. ${which}. Limit its operations on persistentvolumes to CREATE`;
}

/** The webhooks that name persistentvolumes. One for every resource is a policy engine, and must stay. */
function suspectsIn({
  metadata,
  webhooks,
}: z.output<typeof configuration>): { name: string; patch: Command[] }[] {
  return webhooks.flatMap(({ name, rules }, webhook) => {
    // Ours leaves a stored node affinity alone. The blog post's configuration has the same name as ours.
    if (name === ADMISSION_NAME) return [];
    const changes = rules.flatMap(({ operations, resources }, index) =>
      operations.some((operation) => ["UPDATE", "*"].includes(operation)) &&
      resources.includes("persistentvolumes")
        ? [
            {
              op: "replace",
              path: `/webhooks/${webhook}/rules/${index}/operations`,
              value: ["CREATE"],
            },
          ]
        : [],
    );
    const patch = patchWebhooks(metadata.name, changes);
    return changes.length > 0 ? [{ name: `${name} in ${metadata.name}`, patch }] : [];
  });
}
