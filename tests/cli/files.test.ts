import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { stringify } from "yaml";
import { z } from "zod";
import { refuseArchive } from "../../cli/read/files/archives";
import { readDocuments } from "../../cli/read/files/documents";
import { LIMITS } from "../../cli/read/files/limits";
import { documentsOfOutput, isOfKind, objectsIn, parseObject } from "../../cli/read/files/objects";
import { succeed } from "../support/processes";
import { diskVolume } from "../volumes/cases";
import { runCli } from "./run-cli";
import { folderWith, YAML } from "./sample-files";

describe("a file that the CLI reads", () => {
  it("is to be unpacked if it is an archive, and can then be read", async () => {
    const cwd = folderWith({ "backup/volumes.yaml": YAML, "one.gz": gzipSync(YAML) });
    await succeed("sh", ["-c", "tar -cf b.tar backup && gzip <b.tar >b.tar.gz"], { cwd });
    const packed = await runCli(["check", "b.tar.gz", "b.tar", "one.gz"], { cwd });
    assert.equal(packed.code, 2);
    assert.match(packed.stderr, /^b.tar.gz: it is a gzip archive. Unpack it with tar -xzf/);
    assert.match(packed.stderr, /\nb.tar: it is a tar archive.*\none.gz: .*gunzip/);
    await succeed("sh", ["-c", "rm -r backup && tar -xzf b.tar.gz"], { cwd });
    assert.equal((await runCli(["check", "backup"], { cwd })).code, 1);
    assert.throws(() => refuseArchive(Buffer.from("PK\x03\x04\x14")), /unzip/);
  });

  it("may be nested up to a stated limit, as JSON, as YAML and through aliases", () => {
    const json = (depth) => "[".repeat(depth) + "1" + "]".repeat(depth);
    const chain = (depth, key) =>
      Array.from({ length: depth }, (_, at) => `${key(at)}: &a${at} [${at && `*a${at - 1}`}]\n`);
    for (const form of [json, (depth) => `# YAML\n${json(depth)}`]) {
      assert.equal(readDocuments(form(LIMITS.nesting)).length, 1);
      for (const depth of [LIMITS.nesting + 1, 200_000]) {
        assert.throws(() => readDocuments(form(depth)), /limit of 500 levels/);
      }
    }
    // An object gives its numeric keys in ascending order, so the second is walked from its deep end.
    for (const lines of [chain(600, (at) => `k${at}`), chain(20_000, (at) => 20_000 - at)]) {
      assert.throws(() => readDocuments(lines.join("")), /limit of 500 levels/);
    }
  });
});

describe("kubectl's saved output", () => {
  const volume = diskVolume("a");
  const list = { apiVersion: "v1", items: [volume], kind: "List" };
  const read = (text) => objectsIn(documentsOfOutput(text));

  it("gives its objects from any kind of list", () => {
    const untyped = { ...volume, kind: undefined };
    for (const text of [
      stringify(list),
      `Warning: v1 Endpoints is deprecated\n${JSON.stringify(list)}`,
      JSON.stringify({ items: [volume] }),
      JSON.stringify({ kind: "PersistentVolumeList", items: [untyped] }),
    ]) {
      assert.deepEqual(
        read(text).map(({ kind, object }) => [kind, object.spec]),
        [["PersistentVolume", volume.spec]],
      );
    }
  });

  it("is refused if it may lack objects", () => {
    assert.throws(() => read("\n"), /empty/);
    assert.throws(() => read(stringify(list).replace("kind: List\n", "")), /cut off/);
    assert.throws(() => read(stringify({ ...list, metadata: { continue: "x" } })), /one page/);
  });

  it("has nulls for absent fields, and other projects' kinds of the same name", () => {
    const type = z.object({ spec: z.object({ size: z.number().optional() }) });
    const node = (spec) => ({ kind: "Node", object: { metadata: { name: "n" }, spec } });
    assert.deepEqual(parseObject(node({ size: null }), type), { spec: {} });
    assert.throws(() => parseObject(node({ size: "" }), type), /Node "n" has no valid spec.size/);
    const ofLonghorn = { kind: "Node", object: { apiVersion: "longhorn.io/v1beta2" } };
    assert.deepEqual([isOfKind(node(), "Node"), isOfKind(ofLonghorn, "Node")], [true, false]);
    assert.throws(() => isOfKind({ kind: "node.", object: {} }, "Node"), /spells Node/);
  });
});
