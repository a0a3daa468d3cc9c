import type { Fields, Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { kubernetesVersion, maintenanceWindow } from "../values/azure-values";
import { oneOf } from "../values/basic";

export const upgradeFields = {
  kubernetesVersion: {
    type: kubernetesVersion.default("1.36"),
    description: "In quotes. Give no patch number while `upgradeChannel` is `patch`.",
    mayBeOutput: true,
  },
  upgradeChannel: {
    type: oneOf(["patch", "none"]).default("patch"),
    description:
      "Or `none`. Azure's other channels would move the version past `kubernetesVersion`.",
  },
  nodeOsUpgradeChannel: {
    type: oneOf(["NodeImage", "SecurityPatch", "None"]).default("NodeImage"),
    description: "Or `SecurityPatch`, `None`.",
  },
  maintenanceWindow: {
    type: maintenanceWindow.optional(),
    unset: "any time",
    description:
      'Weekly, in UTC: `{ day: Sunday, start: "02:00", hours: 4 }`. `notAllowed` lists spans of dates without any, each with `start` and `end`.',
  },
} as const satisfies Fields;

function warnings({ kubernetesVersion: version, upgradeChannel }: Named): Warning[] {
  const minor = version.split(".", 2).join(".");
  return [
    upgradeChannel === "patch" &&
      minor !== version &&
      `kubernetesVersion ${version} names a patch, which upgradeChannel: patch will move past. Write "${minor}", or set upgradeChannel to none.`,
  ];
}

export const upgrades: Topic = {
  title: "Upgrades",
  stacks: "own",
  fields: upgradeFields,
  warnings,
};
