// Keeps one comment for each stack on a pull request. It is rewritten whatever the preview's
// outcome, so that an earlier success never stands for a later commit.
const { existsSync, readFileSync } = require("node:fs");
const summaryOf = require("./preview-summary");

/** GitHub takes 65,536 characters. The diff gets what the summary's five parts leave. */
const MAX_COMMENT = 64_000;
const MAX_PART = 6000;

function codeBlock(text, room) {
  // A fence is longer than any run of backticks in the text, and must fit too.
  const tamed = text.replace(/`{20,}/g, "`".repeat(20));
  const shown = tamed.length > room ? `${tamed.slice(0, room)}\n(cut: see the log)` : tamed;
  const longestRun = Math.max(2, ...(shown.match(/`+/g) ?? []).map((run) => run.length));
  const fence = "`".repeat(longestRun + 1);
  return `${fence}\n${shown}\n${fence}`;
}

function report(output) {
  const summary = summaryOf(output)
    .map(([title, text]) => `**${title}**\n\n${codeBlock(text, MAX_PART)}\n\n`)
    .join("");
  const diff = codeBlock(output, MAX_COMMENT - summary.length);
  return `${summary}<details><summary>The whole diff</summary>\n\n${diff}\n\n</details>`;
}

module.exports = async function comment({ github, context, stack, outcome, outputFile }) {
  const { repo, serverUrl, runId, payload } = context;
  const { number: issue_number, head } = payload.pull_request;
  const marker = `<!-- preview of ${stack} -->`;
  const verdict = { success: "succeeded", failure: "**failed**" }[outcome] ?? "**did not finish**";
  const log = `${serverUrl}/${repo.owner}/${repo.repo}/actions/runs/${runId}`;
  const output = existsSync(outputFile) ? report(readFileSync(outputFile, "utf8")) : "";
  const body = `${marker}\nThe preview of \`${stack}\` at ${head.sha} ${verdict} ([log](${log})).\n\n${output}`;

  const { issues } = github.rest;
  const comments = await github.paginate(issues.listComments, { ...repo, issue_number });
  const earlier = comments.find(
    (each) => each.user?.login === "github-actions[bot]" && each.body.startsWith(marker),
  );
  if (earlier) await issues.updateComment({ ...repo, comment_id: earlier.id, body });
  else await issues.createComment({ ...repo, issue_number, body });
};
