// Arguments as kubectl takes them.
import { InvalidArgumentError, type Command } from "commander";

const UNIT_SECONDS = new Map([
  ["h", 3600],
  ["m", 60],
  ["s", 1],
  ["ms", 0.001],
]);
const DURATION_PART = /(\d*\.?\d+)(ms|h|m|s)/g;

/** A number of seconds, or a duration such as 1m30s. */
export function seconds(text: string): number {
  const duration = /^[\d.]+$/.test(text) ? `${text}s` : text;
  const total = [...duration.matchAll(DURATION_PART)].reduce(
    (sum, [, amount, unit = ""]) => sum + Number(amount) * (UNIT_SECONDS.get(unit) ?? 0),
    0,
  );
  if (total > 0 && duration.replace(DURATION_PART, "") === "") return total;
  throw new InvalidArgumentError("Give a whole number of seconds, or a duration such as 5m.");
}

export function upTo(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Rewrites the forms that commander lacks: -o=json, --apply=true and --apply=false, and -n before the command. */
export function inCommandersForm(args: string[], program: Command): string[] {
  const options = [program, ...program.commands].flatMap((command) => command.options);
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const rewritten = args.slice(0, end).reduce<string[]>((earlier, argument) => {
    const [, flag, value = ""] = /^(-\w|--[\w-]+)=(.*)$/s.exec(argument) ?? [];
    const option = flag && options.find(({ short, long }) => flag === short || flag === long);
    // The last mention of a flag wins.
    if (option && option.isBoolean() && /^false$/i.test(value))
      return earlier.filter((other) => other !== option.short && other !== option.long);
    if (!option) earlier.push(argument);
    else if (!option.isBoolean()) earlier.push(flag, value);
    else earlier.push(/^true$/i.test(value) ? flag : argument);
    return earlier;
  }, []);
  return [...withCommandFirst(rewritten, program), ...args.slice(end)];
}

/** kubectl also takes a command's own flags, such as -n, before the command. */
function withCommandFirst(args: string[], program: Command): string[] {
  const options = [program, ...program.commands].flatMap((command) => command.options);
  const takesValue = (flag?: string): boolean =>
    options.some(
      ({ short, long, required }) =>
        required && flag !== undefined && (flag === short || flag === long),
    );
  const at = args.findIndex((word, index) => !word.startsWith("-") && !takesValue(args[index - 1]));
  const verb = program.commands.find((command) => command.name() === args[at])?.name();
  return verb ? [verb, ...args.toSpliced(at, 1)] : args;
}
