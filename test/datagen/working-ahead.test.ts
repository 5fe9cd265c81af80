import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fingerprintStage } from "../../src/datagen/publish/fingerprint-stage.js";
import { StagedFiles } from "../../src/datagen/publish/syncing.js";
import { HeadStarts } from "../../src/datagen/runners/head-starts.js";
import { datagen } from "../run.js";
import { scratch } from "../scratch.js";

/** Two stages, of which the second has four things that can be done ahead. */
function jobWithHeadStarts() {
  const stages = [{ name: "first" }, { name: "second", headStart: () => [1, 2, 3, 4].map((part) => ({ part })) }];
  return { stages, folder: "job", isPlanned: () => false, headStarts: new Map() };
}

test("an idle thread works ahead only while another is busy, and what fails is left for the later stage", async () => {
  const job = jobWithHeadStarts();
  let finishUnit;
  const unit = new Promise<void>((resolve) => (finishUnit = resolve));
  const headStarts = new HeadStarts(job, async ({ handedOff: { part } }) => {
    if (part === 2) throw new Error("unreadable");
    if (part === 3) await new Promise((resolve) => setImmediate(resolve, finishUnit()));
    return 10 * part;
  });
  await headStarts.fillIdleTime(job.stages[0], [unit], 2);
  expect(Object.fromEntries(job.headStarts)).toEqual({ '{"part":1}': 10, '{"part":3}': 30 });
});

test("a stage gets no head start on itself", async () => {
  const job = jobWithHeadStarts();
  await new HeadStarts(job, async () => 0).fillIdleTime(job.stages[1], [new Promise(setImmediate)], 2);
  expect(job.headStarts.size).toBe(0);
});

test("a remote input is not hashed ahead, as that could read another version than the run does", () => {
  const stamp = { isFile: true, bytes: 2 ** 21 };
  const inputs = { "$TMP_DIR/a.txt": stamp, "s3://bucket/b.txt": stamp };
  const spec = { log: { inputs }, options: { dataDir: "data", tmpDir: "tmp" } };
  expect(fingerprintStage.headStart({ spec }).map(({ path }) => path)).toEqual(["$TMP_DIR/a.txt"]);
});

test("an input that an idle thread has hashed has its SHA-256 in the manifest", async () => {
  const text = "A line of the only shard.\n".repeat(100_000);
  const cwd = scratch({ "lines.txt": text });
  const flags = ["--from=lines.txt", "--vocab_type=character", "--num_concurrent_processes=2", "--data_dir=data"];
  const { status, stderr } = await datagen([...flags, "--tmp_dir=tmp"], { cwd });
  expect(status, stderr).toBe(0);
  const { inputs } = JSON.parse(readFileSync(join(cwd, "data/lines.manifest.json"), "utf8"));
  expect(inputs).toMatchObject([{ fingerprint: createHash("sha256").update(text).digest("hex") }]);
});

test("a file that could not be synced ahead fails the publishing, though it can be synced by then", async () => {
  const stagingDir = scratch();
  const staged = StagedFiles.of({ stagingDir, once: (_, make) => make() });
  const shard = join(stagingDir, "shard");
  staged.syncAhead([shard]);
  await staged.stopSyncingAhead();
  writeFileSync(shard, "");
  await expect(staged.syncAll([shard])).rejects.toThrow(/ENOENT/);
});
