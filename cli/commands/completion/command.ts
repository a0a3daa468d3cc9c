import { Argument, type Command, type Option } from "commander";
import { shellWord } from "../../../core/shell-word";
import { printLines } from "../../output/print";
import type { AddCommand } from "../add-command";

const SHELLS = { bash: forBash, zsh: forZsh, fish: forFish };

export function addCompletion(command: AddCommand, program: Command): void {
  command("completion", "print a script that completes commands and flags in a shell", [
    "bash > ~/.local/share/bash-completion/completions/pv-zone-fix",
    "fish > ~/.config/fish/completions/pv-zone-fix.fish",
  ])
    .addArgument(new Argument("<shell>").choices(Object.keys(SHELLS)))
    .action((shell: keyof typeof SHELLS) => printLines(SHELLS[shell](program)));
}

const flagsOf = ({ short, long }: Option): string[] =>
  [short, long].filter((flag) => flag !== undefined);

function forBash(program: Command): string[] {
  const wordsOf = ({ options, registeredArguments }: Command): string =>
    [
      ...options.map(({ long }) => long),
      ...registeredArguments.flatMap(({ argChoices }) => argChoices ?? []),
    ].join(" ");
  const valued = [program, ...program.commands]
    .flatMap(({ options }) => options)
    .filter(({ required }) => required);
  const choices = valued.map(
    (option) =>
      `    ${flagsOf(option).join("|")}) words="${option.argChoices?.join(" ") ?? ""}" ;;`,
  );
  return [
    "_pv_zone_fix() {",
    `  local word words="${program.commands.map((command) => command.name()).join(" ")}"`,
    '  for word in "${COMP_WORDS[@]:1:$((COMP_CWORD - 1))}"; do',
    '    case "$word" in',
    ...program.commands.map(
      (command) => `      ${command.name()}) words="${wordsOf(command)}"; break ;;`,
    ),
    "    esac",
    "  done",
    `  words="$words ${wordsOf(program)} --help"`,
    "  # Where nothing matches, the shell offers files.",
    '  [[ ${COMP_WORDS[COMP_CWORD]} == -* ]] || words=$(compgen -W "$words" -X "-*")',
    '  case "${COMP_WORDS[COMP_CWORD - 1]}" in',
    ...new Set(choices),
    "  esac",
    '  COMPREPLY=($(compgen -W "$words" -- "${COMP_WORDS[COMP_CWORD]}"))',
    "}",
    "complete -o default -F _pv_zone_fix pv-zone-fix",
  ];
}

function forZsh(program: Command): string[] {
  return ["autoload -U +X bashcompinit && bashcompinit", ...forBash(program)];
}

function forFish(program: Command): string[] {
  const start = "complete -c pv-zone-fix";
  const line = (condition: string, option: Option): string => {
    const value = option.argChoices
      ? ` -x -a '${option.argChoices.join(" ")}'`
      : option.required
        ? " -r"
        : "";
    return `${start}${condition} -l ${option.name()}${option.short ? ` -s ${option.short.slice(1)}` : ""}${value} -d ${shellWord(option.description)}`;
  };
  return [
    ...program.options.map((option) => line("", option)),
    ...program.commands.flatMap((command) => [
      `${start} -f -n __fish_use_subcommand -a ${command.name()} -d ${shellWord(command.description())}`,
      ...command.options.map((option) =>
        line(` -n '__fish_seen_subcommand_from ${command.name()}'`, option),
      ),
    ]),
  ];
}
