import { Option } from "commander";
import type { AddCommand, Finish } from "../add-command";
import { repeated } from "../arguments";
import { FILENAME, filesOf } from "../flags";
import { adopt } from "./command";

export function addAdopt(command: AddCommand, finish: Finish): void {
  command("adopt", "print PersistentVolumes and PVCs for existing Azure disks", [
    "saved.yaml disks.json > restore.yaml",
    "--claims disks.json > restore.yaml",
    "--claims --prefer pvc-0a1b2c3d -n shop disks.json",
  ])
    .argument(
      "[file...]",
      "a saved kubectl get ns,pv,pvc -A -o yaml, the output of az disk list --resource-group GROUP -o json, or both; - for standard input",
    )
    .option(...FILENAME)
    .option("--claims", "also print a PVC for each disk that only the disk list shows")
    .option("-n, --namespace <name>", "only the disks of that namespace's PVCs")
    .option("--prefer <disk>", "of a PVC's disks, take this one; can be repeated", repeated)
    .option("--disk <name>", "only this disk, by name or ID; can be repeated", repeated)
    .option("--from-cluster <name>", "only the disks that are tagged with this cluster")
    .option("--storage-class <name>", "the class of disks whose tags name none")
    .addOption(
      new Option("--access-mode <mode>", "the PVCs' access mode; otherwise ReadWriteOnce").choices([
        "ReadWriteOnce",
        "ReadWriteOncePod",
        "ReadWriteMany",
        "ReadOnlyMany",
      ]),
    )
    .addOption(
      new Option("--volume-mode <mode>", "the PVCs' volume mode; otherwise Filesystem").choices([
        "Filesystem",
        "Block",
      ]),
    )
    .option("--fs-type <type>", "the disks' file system; otherwise the driver's default, ext4")
    .action(async (files, _, self) =>
      finish(await adopt(filesOf(files, self.opts()), self.optsWithGlobals())),
    );
}
