// One way to name things, and no all-clear for what was not looked at.
import assert from "node:assert/strict";
import { pod, workload } from "./cluster-objects";
import { PVCS, settle } from "./cluster-stand-in/controllers";
import { openSite } from "./cluster-stand-in/site";

describe("the commands' grammar", () => {
  let site, volume;
  before(async () => {
    site = await openSite("lrs");
    volume = site.volume().metadata.name;
    const podSpec = pod("agent", ["data-db-0"]).spec;
    site.api.put("daemonsets", workload("DaemonSet", "agent", { namespace: "shop", podSpec }));
    const metadata = {
      namespace: "shop",
      labels: { "pod-template-hash": "1" },
      ownerReferences: [{ kind: "ReplicaSet", name: "web-1", controller: true }],
    };
    site.api.put("pods", pod("web-1-a", [], { metadata, status: { phase: "Running" } }));
    site.api.patch(PVCS, site.api.get(PVCS, "data-db-0", "shop"), {
      metadata: { labels: { app: "db" } },
    });
  });

  for (const verb of ["audit", "scan", "repair", "migrate", "explain"]) {
    it(`gives ${verb} each target in kubectl's spellings, and -n before the command`, async () => {
      const flags = verb === "explain" ? ["--zone-loss"] : [];
      const targets = [`pv/${volume}`, "pvc/data-db-0", "sts.apps/db", "StatefulSet/db", "po/db-0"];
      const more =
        verb === "explain"
          ? []
          : [["ds/agent"], ["shop/data-db-0"], ["-l", "app=db"], ["-A", "-l", "app"]];
      for (const args of [...targets.map((each) => [each]), ...more]) {
        const { stdout } = await site.run("-n", "shop", "-o", "json", verb, ...args, ...flags);
        assert.match(stdout, /data-db-0/, args.join(" "));
      }
      await assert.rejects(
        site.run(verb, "sts/typo", "-n", "shop"),
        /there is no .*StatefulSet typo/,
      );
    });

    it(`has ${verb} refuse a namespace that is not there`, async () => {
      const all = ["repair", "migrate"].includes(verb) ? ["--all"] : [];
      await assert.rejects(site.run(verb, ...all, "-n", "typo"), /there is no namespace typo/);
    });
  }

  it("gives no all-clear for a target without disks", async () => {
    const { code, stderr } = await site.run("explain", "--zone-loss", "deploy/web");
    assert.equal(code, 2);
    assert.match(stderr, /web was not judged/);
  });

  it("adds columns with -o wide", async () =>
    assert.match(
      (await site.run("audit", "-o", "wide")).stdout,
      /EVIDENCE.*\n.* lrs +provisioner .*\/disks\/pvc-/,
    ));
});

describe("an operation that holds every pod down", () => {
  let site;
  before(async () => {
    site = await openSite("lrs");
    const moments = await site.momentsOf(
      "migrate",
      "--apply",
      "sts/db",
      "--journal-namespace",
      "ops",
    );
    site.goTo(moments.find(({ objects }) => !objects["pods/shop/db-0"]));
    settle(site.api);
  });
  afterEach(() => (site.api.forbidden = []));

  it("is named by explain and audit, with the command that ends it and this run's flags", async () => {
    for (const args of [
      ["explain"],
      ["explain", "db-0"],
      ["explain", "sts/db"],
      ["audit"],
      ["migrate", "--status", "--journal-namespace", "ops"],
    ]) {
      const { code, output } = await site.run(...args, "--context", "a");
      const [command] =
        /^ +pv-zone-fix migrate -n shop pvc\/data-db-0 --apply.*$/m.exec(output) ??
        assert.fail(output);
      assert.equal(code, 1);
      assert.deepEqual(command.match(/--(journal-namespace ops|context a|kubeconfig)/g).sort(), [
        "--context a",
        "--journal-namespace ops",
        "--kubeconfig",
      ]);
    }
  });

  it("still shows by its marks to a role that may not list holds, which is told so", async () => {
    site.api.forbidden = ["validatingadmissionpolicies", "statefulsets", "storageclasses"];
    for (const verb of ["explain", "audit"]) {
      const { code, output } = await site.run(verb);
      assert.equal(code, 1);
      assert.match(output, /A migration of shop\/data-db-0 is under way/);
      assert.match(output, /list .*validatingadmissionpolicies/);
    }
  });
});
