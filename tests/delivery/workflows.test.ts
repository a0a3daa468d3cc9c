import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import comment from "../../.github/preview-comment.js";
import { useParts } from "../sandbox/harness/parts";
import { ROOT, run, succeed, temporaryFolder } from "../support/processes";

const FOLDER = join(ROOT, ".github/workflows");
const files = readdirSync(FOLDER).map((name) => join(FOLDER, name));
const texts = files.map((file) => readFileSync(file, "utf8"));
const workflow = (name) => parse(readFileSync(join(FOLDER, `${name}.yml`), "utf8"));
const jobs = Object.assign(
  {},
  ...["checks", "deploy", "destroy", "drift", "preview"].map((name) => workflow(name).jobs),
);
const SETUP = "./.github/actions/setup";

describe("the GitHub workflows", () => {
  it("pass actionlint", async () => {
    useParts("actionlint");
    await succeed("actionlint", files, { cwd: ROOT });
  });

  it("use no stored secret, and never run a pull request's code with the base's rights", () => {
    for (const text of texts) assert.doesNotMatch(text, /secrets\.|pull_request_target/);
  });

  it("skip every job that logs in to Azure until the set-up is done", () => {
    const loggingIn = Object.keys(jobs).filter((name) => jobs[name].permissions?.["id-token"]);
    assert.deepEqual(loggingIn.sort(), ["destroy", "drift", "preview", "up"]);
    for (const name of loggingIn) assert.match(jobs[name].if, /^vars.PULUMI_BACKEND_URL != ''/);
  });

  it("deploy only after the checks have passed", () => {
    assert.equal(jobs[jobs.up.needs].uses, "./.github/workflows/checks.yml");
    assert.ok("workflow_call" in workflow("checks").on);
  });

  it("open each stack's own state and subscription, as the identity that logged in", async () => {
    for (const job of [jobs.up, jobs.destroy, jobs.drift, jobs.preview]) {
      const inputs = job.steps.find(({ uses }) => uses === SETUP).with;
      assert.ok(inputs["subscription-id"].includes(`[${inputs.stack.slice(4, -3)}]`));
    }
    const { steps } = parse(readFileSync(join(ROOT, SETUP, "action.yml"), "utf8")).runs;
    const GITHUB_ENV = join(temporaryFolder("runner"), "env");
    for (const BACKEND_URL of ["azblob://state-{stack}?a=b&c=d", "azblob://state"]) {
      await succeed("bash", ["-ec", steps.find(({ env }) => env?.BACKEND_URL).run], {
        env: { GITHUB_ENV, BACKEND_URL, STACK: "prod" },
      });
    }
    assert.deepEqual(
      [...new Set(readFileSync(GITHUB_ENV, "utf8").trim().split("\n"))],
      [
        "PULUMI_BACKEND_URL=azblob://state-prod?a=b&c=d",
        "AZURE_TOKEN_CREDENTIALS=AzureCLICredential",
        "PULUMI_BACKEND_URL=azblob://state",
      ],
    );
  });

  it("replace a stack's green comment when its preview fails or never starts", async () => {
    assert.equal(jobs.preview.steps.at(-1).if, "always()");
    const comments = [{ id: 0, user: { login: "somebody" }, body: "<!-- preview of dev -->" }];
    const issues = {
      createComment: ({ body }) =>
        comments.push({ id: comments.length, user: { login: "github-actions[bot]" }, body }),
      updateComment: ({ comment_id, body }) => Object.assign(comments[comment_id], { body }),
    };
    const githubStandIn = { rest: { issues }, paginate: async () => comments };
    const context = { repo: {}, payload: { pull_request: { number: 1, head: { sha: "abc" } } } };
    const folder = temporaryFolder("runner");
    const post = (stack, outcome, output) => {
      const outputFile = join(folder, outcome);
      if (output) writeFileSync(outputFile, output);
      return comment({ github: githubStandIn, context, stack, outcome, outputFile });
    };

    await post("dev", "success", "1 to create");
    await post("dev-2", "success", "2 to create");
    await post("dev", "failure", `\`\`\`\n${"x".repeat(99_999)}\nerror: refused`);
    assert.match(
      comments[1].body,
      /failed[^]*error: refused\n```\n\n<details>.*\n\n````\n```\nx+\n.*\n````\n/,
    );
    assert.ok(comments[1].body.length < 65_536);
    await post("dev", "skipped");
    assert.deepEqual(
      comments.map(({ body }) => /succeeded|did not finish/.exec(body)?.[0]),
      [undefined, "did not finish", "succeeded"],
    );
  });

  it("destroy only after the stack's name was typed", async () => {
    const confirm = async (CONFIRMATION) =>
      (
        await run("bash", ["-c", jobs.confirm.steps[0].run], {
          env: { STACK: "prod", CONFIRMATION },
        })
      ).code;
    assert.deepEqual(
      await Promise.all(["destroy prod", "destroy dev", "*", ""].map(confirm)),
      [0, 1, 1, 1],
    );
    assert.equal(jobs.destroy.needs, "confirm");
  });

  it("hand a destroy's token over in its variable, and need none", () => {
    assert.deepEqual(jobs.destroy.steps.at(-1).env, { CONFIRM_DELETION: "${{ inputs.token }}" });
    assert.ok(!workflow("destroy").on.workflow_dispatch.inputs.token.required);
  });
});
