import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "../../../infra/kubernetes/client";
import { runCli } from "../../cli/run-cli";
import { startHttpProxyStandIn, startSocksProxyStandIn } from "../../core/proxy-stand-ins";
import { OLDEST_NODE, oldestNodeFolder } from "../../support/downloads";
import { ROOT, run, succeed, temporaryFolder } from "../../support/processes";
import { until } from "../../support/until";
import { startControlPlane } from "../harness/control-plane";

/** No resolver knows it, so only a proxy leads there. */
const HIDDEN = { server: "https://cluster.invalid", "tls-server-name": "127.0.0.1" };

describe("the Kubernetes client, beside kubectl", () => {
  let plane, proxies;
  function kubeconfig({ user = { token: plane.token }, cluster = {} }) {
    const config = JSON.parse(readFileSync(plane.kubeconfigFor(user), "utf8"));
    Object.assign(config.clusters[0].cluster, cluster);
    const file = join(temporaryFolder("kube"), "config");
    writeFileSync(file, JSON.stringify(config));
    return file;
  }

  before(async () => {
    plane = await startControlPlane({ users: { nobody: "nobody", binder: "binder" } });
    const { port } = new URL(plane.server);
    proxies = {
      http: await startHttpProxyStandIn(port),
      https: await startHttpProxyStandIn(port, { cert: plane.cert, key: plane.key }),
      socks: await startSocksProxyStandIn(port),
    };
  });
  after(() => plane.stop());

  it("lists volumes exactly where kubectl does", async () => {
    const { token } = plane;
    const { http, https, socks } = proxies;
    const apiVersion = "client.authentication.k8s.io/v1";
    const credential = JSON.stringify({ apiVersion, kind: "ExecCredential", status: { token } });
    const exec = { apiVersion, command: "echo", args: [credential], interactiveMode: "Never" };
    const masters = { "as-groups": ["a", "system:masters"], "as-user-extra": { "a/b": ["c"] } };
    const unchecked = { "certificate-authority-data": null };
    for (const [works, { env, ...parts }] of [
      [true, { user: { exec } }],
      [false, { user: { exec, token: "wrong" } }],
      [false, { user: { exec: { ...exec, interactiveMode: "Always" } } }],
      [false, { user: { token, as: "zoë" } }],
      [true, { user: { token, as: "zoë", "as-uid": "1", ...masters } }],
      [false, { cluster: unchecked }],
      [true, { cluster: { ...unchecked, "insecure-skip-tls-verify": true } }],
      [true, { cluster: { server: `${plane.server}/`, "disable-compression": true } }],
      [true, { cluster: { ...HIDDEN, "proxy-url": socks.url }, env: { NO_PROXY: "*" } }],
      [true, { cluster: HIDDEN, env: { HTTPS_PROXY: https.url } }],
      [true, { cluster: HIDDEN, env: { HTTPS_PROXY: socks.url } }],
      [true, { cluster: HIDDEN, env: { https_proxy: http.url.replace("http://", "") } }],
      [false, { cluster: HIDDEN, env: { HTTPS_PROXY: http.address } }],
      [true, { env: { HTTPS_PROXY: http.address } }],
    ]) {
      const unset = { HTTPS_PROXY: "", https_proxy: "", NO_PROXY: "", no_proxy: "" };
      const options = { env: { ...unset, ...env, KUBECONFIG: kubeconfig(parts) } };
      const results = await Promise.all([
        run("kubectl", ["get", "--raw", "/api/v1/persistentvolumes"], options),
        runCli(["scan"], options),
      ]);
      assert.deepEqual(
        results.map(({ code }) => code === 0),
        [works, works],
        JSON.stringify([parts, env, results]),
      );
    }
  });

  it("answers the program's questions", async () => {
    const client = await connect({ kubeconfig: plane.kubeconfig, context: "sandbox" });
    const nobody = await connect({
      kubeconfig: plane.kubeconfigFor({ token: "nobody" }),
      context: "",
    });
    assert.deepEqual([await client.isAdmin(), await nobody.isAdmin()], [true, false]);
    assert.deepEqual([await client.serves("apps"), await client.serves("no")], [true, false]);
    assert.equal((await client.find("/api/v1/namespaces/default")).status.phase, "Active");
    assert.equal(await client.find("/api/v1/namespaces/absent"), undefined);
    const found = await client.list("/api/v1/namespaces", {
      fieldSelector: "metadata.name=default",
    });
    assert.deepEqual(
      found.map(({ metadata }) => metadata.labels),
      [{ "kubernetes.io/metadata.name": "default" }],
    );
    await assert.rejects(nobody.list("/api/v1/secrets"), { status: 403 });
  });

  it("waits for a right that has no wildcard in it, as Azure's authorizer needs", async () => {
    const group = "rbac.authorization.k8s.io";
    const metadata = { name: "binder" };
    await plane.api.create(`/apis/${group}/v1/clusterroles`, {
      metadata,
      rules: [{ apiGroups: [group], resources: ["clusterrolebindings"], verbs: ["create"] }],
    });
    await plane.api.create(`/apis/${group}/v1/clusterrolebindings`, {
      metadata,
      roleRef: { kind: "ClusterRole", name: "binder" },
      subjects: [{ kind: "User", name: "binder" }],
    });
    const client = await connect({
      kubeconfig: plane.kubeconfigFor({ token: "binder" }),
      context: "",
    });
    assert.equal(await until("the right", () => client.isAdmin(), 10), true);
  });

  it("works through HTTPS_PROXY as the program loads it, on the oldest Node", async () => {
    const source = { kubeconfig: kubeconfig({ cluster: HIDDEN }), context: "sandbox" };
    const program = `require("./infra/kubernetes/client").connect(${JSON.stringify(source)})
      .then(async (client) => console.log(process.version, await client.version(),
        (await client.list("/api/v1/namespaces")).length))`;
    const printed = await succeed(
      join(oldestNodeFolder(), "node"),
      ["-r", "ts-node/register", "-e", program],
      { cwd: ROOT, env: { HTTPS_PROXY: proxies.http.url, NO_PROXY: "", no_proxy: "" } },
    );
    assert.match(printed, new RegExp(`^v${OLDEST_NODE} 1\\.\\d+ 4\\n$`));
  });
});
