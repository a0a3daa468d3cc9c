import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT, succeed, temporaryFolder } from "./processes";

/** A repository with the checkout's files as they are now, committed or not. */
export async function repository() {
  const cwd = temporaryFolder("repository");
  const listed = await succeed(
    "git",
    ["ls-files", "-z", "--cached", "--others", "--exclude-standard"],
    { cwd: ROOT },
  );
  for (const file of listed.split("\0").filter((it) => it && existsSync(join(ROOT, it))))
    cpSync(join(ROOT, file), join(cwd, file));
  const git = (...args) =>
    succeed("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], { cwd });
  await git("init");
  await git("add", "--all");
  await git("commit", "--no-gpg-sign", "--message", "Test");
  return cwd;
}

export const once = (make, made) => () => (made ??= make());

/** A folder with the tarballs of the root package and of the CLI. */
export const packed = once(async () => {
  const cwd = await repository();
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  // Without the scripts of npm pack, whose install would go through the link.
  await succeed("npm", ["run", "build", "--ignore-scripts"], { cwd });
  await succeed("npm", ["pack", "--ignore-scripts", ".", "./cli"], { cwd });
  return cwd;
});
