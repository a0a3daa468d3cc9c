import { createRequire } from "node:module";
import { Command } from "commander";
import { messageOf } from "../core";
import { offlinePlan } from "./offline/offline-plan";
import { planAsText } from "./offline/print";
import { stackConfig, stackName } from "./offline/stack-config";

function fail(error: unknown): void {
  console.error(messageOf(error));
  process.exit(1);
}

// Under mocks Pulumi logs to standard output, which is kept for the plan.
console.log = console.warn = console.error;
process.on("unhandledRejection", fail);

new Command("npm run plan --")
  .description("Runs the Pulumi program offline and prints what it would create.")
  .option("--stack <name>", "the stack whose settings are read", "dev")
  .option("--config <key=value...>", "a setting; an object or a list is JSON", [])
  .option("--config-file <file>", "the stack file; otherwise Pulumi.<stack>.yaml")
  .option("--json", "print each resource's inputs too")
  .action(
    async (options: { stack: string; config: string[]; configFile?: string; json?: boolean }) => {
      const { config, configFile, json } = options;
      const stack = stackName(options.stack);
      const program = (): object => createRequire(__filename)("../infra");
      const plan = await offlinePlan(stack, stackConfig(stack, config, configFile), program);
      process.stdout.write(`${json ? JSON.stringify(plan, null, 2) : planAsText(stack, plan)}\n`);
    },
  )
  .parseAsync()
  .catch(fail);
