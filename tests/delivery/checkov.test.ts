import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { planned, stackFile } from "../infra/planned";
import { SPOKE } from "../infra/spoke-example";
import { ROOT, run, temporaryFolder } from "../support/processes";
import { armTemplate } from "./arm-template";
import { EXCEPTIONS, SPOKE_EXCEPTIONS } from "./checkov-exceptions";

async function checkov({ resources }) {
  const folder = temporaryFolder("checkov");
  const manifests = resources.map(({ inputs }) => inputs).filter((it) => it.apiVersion && it.kind);
  writeFileSync(join(folder, "azure.json"), JSON.stringify(armTemplate(resources), null, 2));
  writeFileSync(join(folder, "cluster.yaml"), manifests.map((it) => stringify(it)).join("---\n"));
  const options = ["--skip-download", "--framework", "arm", "kubernetes", "--output", "json"];
  const { stdout, stderr } = await run("checkov", ["--directory", folder, ...options]);
  assert.ok(/^[[{]/.test(stdout), stderr);
  // A plan without pods gets no report for Kubernetes, and a lone report comes without a list.
  const reports = [JSON.parse(stdout)].flat();
  const named = (list) =>
    reports
      .flatMap(({ results }) => results[list])
      .map((it) => `${it.check_id} ${it.resource.split(".").at(-1)}`);
  for (const { summary } of reports) assert.equal(summary.parsing_errors, 0);
  return { passed: named("passed_checks"), failed: named("failed_checks") };
}

describe("Checkov", () => {
  it("reads the stack files that ship, of which the tests have copies", () => {
    for (const stack of ["dev", "prod"]) {
      assert.equal(
        readFileSync(stackFile(stack), "utf8"),
        readFileSync(join(ROOT, `Pulumi.${stack}.yaml`), "utf8"),
      );
    }
  });

  it("fails the prod plan only on its six or fewer exceptions", async () => {
    // The one value that Pulumi.prod.yaml leaves to its user.
    const { passed, failed } = await checkov(
      await planned("prod", { apiAllowList: ["198.51.100.0/24"] }),
    );
    assert.deepEqual(failed.sort(), Object.keys(EXCEPTIONS).sort());
    assert.ok(
      failed.length <= 6 && passed.length > 150,
      `${failed.length} failed, ${passed.length} passed`,
    );
  });

  it("fails the private example on fewer of them", async () => {
    const { failed } = await checkov(await planned("spoke", SPOKE));
    assert.deepEqual(failed.sort(), Object.keys(SPOKE_EXCEPTIONS).sort());
    assert.ok(failed.length < Object.keys(EXCEPTIONS).length);
  });

  it("fails the dev plan on what prod hardens, so it does read the template", async () => {
    const { failed } = await checkov(await planned("dev"));
    assert.ok(
      failed.filter((it) => it.startsWith("CKV_AZURE") && !EXCEPTIONS[it]).length >= 3,
      `${failed}`,
    );
  });
});
