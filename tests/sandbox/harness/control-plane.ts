import { generateKeyPairSync, randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loopbackKeyPair } from "../../../scripts/local/key-pair";
import { freePort, startLogged, temporaryFolder } from "../../support/processes";
import { until } from "../../support/until";
import { kubeApi } from "./kube-api";
import { useParts } from "./parts";

const flags = (map) => Object.entries(map).map(([name, value]) => `--${name}=${value}`);

/**
 * Real etcd, API server, controller manager and scheduler. `users` maps names to tokens.
 * `resync` is the volume controller's period; Kubernetes's default is 15s. `attaches` adds the
 * attach-detach controller.
 */
export async function startControlPlane(options = {}) {
  const {
    users = {},
    apiServerFlags = {},
    fsync = false,
    resync = "1s",
    attaches = false,
  } = options;
  useParts("kubernetes");
  const folder = temporaryFolder("cluster");
  const file = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));
  const running = [];
  const launch = (name, map) =>
    running.push(startLogged(name, flags(map), join(folder, `${name}.log`)));

  const [etcd, peer] = [
    `http://127.0.0.1:${await freePort()}`,
    `http://127.0.0.1:${await freePort()}`,
  ];
  launch("etcd", {
    "data-dir": join(folder, "etcd"),
    "listen-client-urls": etcd,
    "advertise-client-urls": etcd,
    "listen-peer-urls": peer,
    "unsafe-no-fsync": !fsync,
  });

  const port = await freePort();
  const server = `https://127.0.0.1:${port}`;
  const { cert, key } = await loopbackKeyPair(new Date(Date.now() + 365 * 86_400_000));
  const token = randomUUID();
  const tokens = Object.entries(users).map(([name, secret]) => `${secret},${name},${name}`);
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const accountKey = file("accounts.key", privateKey.export({ type: "sec1", format: "pem" }));
  // As on AKS, calls into the cluster go through a tunnel. So a Service's port 443 needs no root.
  const tunnel = join(folder, "tunnel");
  const connection = { proxyProtocol: "HTTPConnect", transport: { uds: { udsName: tunnel } } };
  const egress = {
    apiVersion: "apiserver.k8s.io/v1beta1",
    kind: "EgressSelectorConfiguration",
    egressSelections: [{ name: "cluster", connection }],
  };
  launch("kube-apiserver", {
    "etcd-servers": etcd,
    "bind-address": "127.0.0.1",
    "advertise-address": "127.0.0.1",
    "secure-port": port,
    "tls-cert-file": file("tls.crt", cert),
    "tls-private-key-file": file("tls.key", key),
    "endpoint-reconciler-type": "none",
    "service-cluster-ip-range": "127.10.0.0/24",
    "token-auth-file": file(
      "tokens",
      [`${token},admin,admin,system:masters`, ...tokens].join("\n"),
    ),
    "authorization-mode": "RBAC",
    "service-account-issuer": server,
    "service-account-key-file": accountKey,
    "service-account-signing-key-file": accountKey,
    "egress-selector-config-file": file("egress.json", JSON.stringify(egress)),
    "disable-admission-plugins": "TaintNodesByCondition",
    ...apiServerFlags,
  });
  const api = kubeApi(server, cert, token);
  await until("the API server", () => api.get("/readyz"), 120).catch((error) => {
    throw new Error(readFileSync(join(folder, "kube-apiserver.log"), "utf8").slice(-2000), {
      cause: error,
    });
  });

  const cluster = { server, "certificate-authority-data": btoa(cert) };
  const kubeconfigFor = (user, address = server) =>
    file(
      `kubeconfig-${randomUUID().slice(0, 8)}`,
      JSON.stringify({
        apiVersion: "v1",
        kind: "Config",
        "current-context": "sandbox",
        clusters: [{ name: "sandbox", cluster: { ...cluster, server: address } }],
        contexts: [{ name: "sandbox", context: { cluster: "sandbox", user: "sandbox" } }],
        users: [{ name: "sandbox", user }],
      }),
    );
  const kubeconfig = kubeconfigFor({ token });
  const shared = { kubeconfig, "secure-port": 0, "leader-elect": false, "kube-api-qps": 200 };
  launch("kube-controller-manager", {
    ...shared,
    // No kubelet renews a node's lease here.
    controllers: `*,-node-lifecycle-controller${attaches ? "" : ",-persistentvolume-attach-detach-controller"}`,
    "pvclaimbinder-sync-period": resync,
  });
  launch("kube-scheduler", shared);
  await until("the controllers", () =>
    api.get("/api/v1/namespaces/default/serviceaccounts/default"),
  );

  const stop = async () => (api.close(), Promise.all(running.map((each) => each.stop())));
  return {
    api,
    folder,
    server,
    cert,
    key,
    token,
    cluster,
    tunnel,
    kubeconfig,
    kubeconfigFor,
    stop,
  };
}
