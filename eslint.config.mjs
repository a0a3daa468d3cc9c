import { readdirSync } from "node:fs";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

const forbid = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });
const tests = { regex: "(^|/)tests/", message: "Nothing that ships imports tests." };
const pulumi = { regex: "^@pulumi/", message: "Only infra/ knows Pulumi." };
const folder = (name) => ({ regex: `\\.\\./${name}(/|$)`, message: "Imports run one way." });

/** Inside infra/, a folder imports only from the rows below its own, and from the files beside it. */
const LAYERS = [
  ["stacks"],
  ["zone-fix"],
  ["azure", "image"],
  ["kubernetes"],
  ["losses"],
  ["settings", "state"],
  ["pulumi"],
];
const ofInfra = [tests, folder("webhook"), folder("cli")];
const above = (names) => ({
  regex: `^(\\.\\.?/)+(${["index", "components", ...names].join("|")})(/|$)`,
  message: "Imports run one way: see CONTRIBUTING.md.",
});
const layers = LAYERS.flatMap((row, index) =>
  row.map((name) => {
    const others = LAYERS.slice(0, index + 1).flat();
    const forbidden = above(others.filter((other) => other !== name));
    return { files: [`infra/${name}/**`], rules: forbid(...ofInfra, forbidden) };
  }),
);

/** The same for cli/. No command imports another. */
const CLI_LAYERS = [
  "commands",
  "operation",
  "advice",
  "scheduling",
  "rewrite",
  "read",
  "model",
  "output",
];
const COMMANDS = readdirSync(`${import.meta.dirname}/cli/commands`).filter(
  (name) => !name.includes("."),
);
const ofCli = [tests, folder("webhook"), folder("infra")];
const upTo = (names) => ({
  regex: `^(\\.\\./)+(${["main", "program", ...names].join("|")})(/|$)`,
  message: "Imports run one way: see CONTRIBUTING.md.",
});
const cliLayers = [
  ...CLI_LAYERS.map((name, index) => ({
    files: [`cli/${name}/**`],
    rules: forbid(...ofCli, upTo(CLI_LAYERS.slice(0, index))),
  })),
  ...COMMANDS.map((name) => ({
    files: [`cli/commands/${name}/**`],
    rules: forbid(...ofCli, {
      regex: `^(\\.\\./)+(commands/)?(program$|(${COMMANDS.filter((other) => other !== name).join("|")})/)`,
      message: "No command imports another. Move what they share to a layer below.",
    }),
  })),
];

export default defineConfig(
  { ignores: ["**/dist/"] },
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { complexity: ["error", 10], "max-depth": ["error", 3], "max-params": ["error", 4] } },
  {
    files: ["{core,infra,cli,webhook,scripts,tests,extensions}/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/no-floating-promises": "error" },
  },
  {
    files: ["{core,infra,cli,webhook,scripts}/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/consistent-type-assertions": ["error", { assertionStyle: "never" }],
      "@typescript-eslint/no-non-null-assertion": "error",
      ...forbid(tests),
    },
  },
  { files: ["infra/*"], rules: forbid(...ofInfra, above(LAYERS.flat().slice(0, -1))) },
  { files: ["infra/{index,components}.ts"], rules: forbid(...ofInfra) },
  layers,
  { files: ["cli/**"], rules: forbid(...ofCli) },
  cliLayers,
  {
    files: ["webhook/**"],
    rules: forbid(tests, folder("cli"), folder("infra"), folder("core/(kube|net)"), pulumi),
  },
  { files: ["core/**"], rules: forbid(tests, folder("(cli|infra|webhook)"), pulumi) },
  {
    files: ["**/*.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: { __dirname: "readonly", process: "readonly", console: "readonly" },
    },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
);
