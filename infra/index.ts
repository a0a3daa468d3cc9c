import "./node-version";
import { keepSecrets, readSettings } from "./settings";
import { deployOnExisting } from "./stacks/existing-cluster";
import { loadExtension } from "./stacks/extension";
import { deployOwnCluster } from "./stacks/own-cluster";
import { checkProjectName } from "./stacks/project-name";
import { watchResources } from "./stacks/stack-check";

const settings = readSettings();
keepSecrets(settings);
const checkOnDestroy = watchResources();
const extend = loadExtension(settings.extension);
const named = checkProjectName(settings);

const deployment = settings.existingCluster
  ? deployOnExisting(settings, settings.existingCluster, named)
  : deployOwnCluster(settings, named);
const outputs = extend(deployment);
checkOnDestroy(deployment.deletionCheck);

export = outputs;
