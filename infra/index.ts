import "./node-version";
import { Stash } from "@pulumi/pulumi";
import { refuseToDropCluster } from "./azure/guard/claims";
import { after } from "./pulumi/inputs";
import { readSettings } from "./settings";
import { deployOnExisting } from "./stacks/existing-cluster";
import { deployOwnCluster } from "./stacks/own-cluster";
import { checkProjectName } from "./stacks/project-name";

const settings = readSettings();
const named = checkProjectName(settings);
const checked = named.then(() => refuseToDropCluster(settings));

// Part of the state's format. It stays true, so that an earlier release still guards the cluster.
new Stash(
  "owns-cluster",
  { input: !settings.existingCluster },
  { ignoreChanges: settings.existingCluster ? ["input"] : [], dependsOn: after(checked) },
);

if (settings.existingCluster) deployOnExisting(settings, settings.existingCluster, checked);

// A stack on an existing cluster has no outputs: Pulumi warns of each one that is undefined.
export = settings.existingCluster ? {} : deployOwnCluster(settings, named);
