import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startLogged } from "../../support/processes";
import { until } from "../../support/until";
import { controlLoop } from "../stand-ins/control-loop";
import { ADMISSION } from "./kube-api";
import { useParts } from "./parts";

const HOOKS = [
  { kind: "mutating", path: "/mutate", operations: ["CREATE"], resources: ["certificaterequests"] },
  { kind: "validating", path: "/validate", operations: ["CREATE", "UPDATE"], resources: ["*/*"] },
];
const collectionOf = (kind) => `${ADMISSION}/${kind}webhookconfigurations`;

async function start({ api, folder, kubeconfig }) {
  const log = join(folder, "cert-manager.log");
  const running = startLogged("cert-manager", [kubeconfig], log);
  const [line] = await until(
    "cert-manager",
    () => /^\{"URL".*\}$/m.exec(readFileSync(log, "utf8")),
    120,
  );
  const { URL: url, CAPEM: caBundle } = JSON.parse(line);
  for (const { kind, path, ...rule } of HOOKS) {
    const webhook = {
      name: "webhook.cert-manager.io",
      admissionReviewVersions: ["v1"],
      sideEffects: "None",
      timeoutSeconds: 30,
      clientConfig: { url: url + path, caBundle },
      rules: [{ apiGroups: ["cert-manager.io"], apiVersions: ["v1"], ...rule }],
    };
    await api.create(collectionOf(kind), {
      metadata: { name: "cert-manager" },
      webhooks: [webhook],
    });
  }
  return running;
}

/**
 * Real cert-manager, for as long as the chart's Deployment exists. Its webhook listens on every
 * interface, so this is only for a network namespace.
 */
export function runCertManagerWithItsChart(plane) {
  useParts("kubernetes");
  let running;
  const paths = { deployments: "/apis/apps/v1/namespaces/cert-manager/deployments" };
  const loop = controlLoop(plane.api, paths, async ({ deployments }) => {
    if (deployments.length > 0) running ??= await start(plane);
    else if (running && (await plane.api.list(paths.deployments)).length === 0) {
      for (const { kind } of HOOKS) await plane.api.remove(`${collectionOf(kind)}/cert-manager`);
      await running.stop();
      running = undefined;
    }
  });
  return { isServing: () => !!running, stop: () => loop.stop().then(() => running?.stop()) };
}
