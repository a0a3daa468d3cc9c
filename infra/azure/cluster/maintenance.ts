import { MaintenanceConfiguration } from "@pulumi/azure-native/containerservice";
import type * as pulumi from "@pulumi/pulumi";
import type { MaintenanceWindow } from "../../settings/schema";

/** Azure's names for the two schedules. NAP takes new node images in the second. */
const SCHEDULES = {
  upgrades: "aksManagedAutoUpgradeSchedule",
  "node-os": "aksManagedNodeOSUpgradeSchedule",
};

export function scheduleMaintenance(
  name: string,
  cluster: { resourceGroupName: pulumi.Input<string>; resourceName: pulumi.Input<string> },
  { day, start, hours, notAllowed }: MaintenanceWindow,
  opts: pulumi.CustomResourceOptions,
): void {
  const maintenanceWindow = {
    schedule: { weekly: { dayOfWeek: day, intervalWeeks: 1 } },
    startTime: start,
    durationHours: hours,
    utcOffset: "+00:00",
    notAllowedDates: notAllowed.length > 0 ? notAllowed : undefined,
  };
  for (const [suffix, configName] of Object.entries(SCHEDULES)) {
    new MaintenanceConfiguration(
      `${name}-${suffix}`,
      { ...cluster, configName, maintenanceWindow },
      opts,
    );
  }
}
