// Imported before anything else, because on an older Node a dependency would fail halfway.
import { runError } from "./pulumi/run-error";

const OLDEST = "22.15";

if (process.versions.node.localeCompare(OLDEST, "en", { numeric: true }) < 0) {
  throw runError(
    `This is Node ${process.versions.node}, and the program needs ${OLDEST} or later. ` +
      "Put a newer Node first on PATH, or run npx -c 'pulumi up'.",
  );
}
