import { OF_PODS } from "../../cli/model/snapshot";
import { dumpSource } from "../../cli/read/dump";
import { objectsIn } from "../../cli/read/files/objects";
import { readSnapshot } from "../../cli/read/snapshot";

/** As the commands read these objects from a file. */
export const snapshotOf = (objects) =>
  readSnapshot(dumpSource(objectsIn(JSON.parse(JSON.stringify(objects))), "DUMP"), {
    resources: OF_PODS,
  });
