// What a reviewer must see of `pulumi preview --diff`: counts, deletions, replacements and messages.

/** So that a first preview, or a long list of disks, cannot push out what follows it. */
const MOST_LINES = 40;
const LONGEST_LINE = 1000;

const STEP = /^[-+~ ]*\S+: \((delete|replace)\)(?: .*)?\n(?: +\[id=.*\n)? +\[urn=(urn:.*)\]$/gm;
/** With the lines that continue it, which are not indented as a resource's are. */
const MESSAGE =
  /^ *(warning|error): .*(\n(?!\s*(warning|error): |Resources:|Diagnostics:)( {2,6}- \w+ | {2}az | {0,4}[A-Z]).*)*/gm;

function limited(lines) {
  const rest = lines.length - MOST_LINES;
  const shown = lines.slice(0, MOST_LINES).map((line) => line.slice(0, LONGEST_LINE));
  return rest > 0 ? [...shown, `and ${rest} more lines`] : shown;
}

/** Each part that has anything, as [title, text]. */
module.exports = function summaryOf(output) {
  const steps = [...output.matchAll(STEP)].map(([, operation, urn]) => {
    const [, , types, ...name] = urn.split("::");
    return { operation, what: `${types.split("$").at(-1)} ${name.join("::")}` };
  });
  const named = (wanted) =>
    steps.filter(({ operation }) => operation === wanted).map(({ what }) => what);
  const messages = (level) =>
    [...new Set((output.match(MESSAGE) ?? []).map((text) => text.trim()))]
      .filter((text) => text.startsWith(level))
      .flatMap((text) => text.split("\n"));
  const counts = /^Resources:\n(( +.*\n?)+)/m.exec(output)?.[1].trim().split(/\n */) ?? [];
  return Object.entries({
    Resources: counts,
    Errors: messages("error"),
    Deleted: named("delete"),
    Replaced: named("replace"),
    Warnings: messages("warning"),
  }).flatMap(([title, lines]) => (lines.length > 0 ? [[title, limited(lines).join("\n")]] : []));
};
