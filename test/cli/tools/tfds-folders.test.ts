import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BBox, ClassLabel, FeaturesDict, Image, Sequence, Text } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { verifyDataset } from "../../../src/dataset/inspect/verify.js";
import { EVAL_PAIRS, PAIRS, editFile, pairs, recordFile, written } from "../../dataset/datasets.js";
import { shardPath, writeTfds } from "../../dataset/tfds-folders.js";
import { t2t } from "../../run.js";
import { scratch } from "../../scratch.js";

async function inspected(...flags: string[]) {
  const { stdout, stderr } = await t2t(["inspect", "--json", "--all", ...flags]);
  expect(stderr).toBe("");
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

test.each(["t2t", "tfds"])("inspect decodes a slice of a text problem in the layout %s", async (layout) => {
  const folder = await written(pairs(), { layout });
  expect(await inspected(`--data_dir=${folder}`, "--split=train[2:4]+eval")).toEqual([
    ...PAIRS.slice(2, 4),
    ...EVAL_PAIRS,
  ]);
});

test("verify holds a folder of ours to its manifest", async () => {
  const folder = await written(pairs(), { layout: "tfds" });
  expect(verifyDataset(folder, "pairs")).toMatchObject({ ok: true, splits: { validation: { records: 1 } } });
  editFile(join(folder, "features.json"), (bytes) => `${bytes} `);
  editFile(join(folder, "pairs.manifest.json"), (bytes) =>
    String(bytes).replace(/("bytes": \d+,\s*"sha256": ")\w+/, "$10"),
  );
  const messages = verifyDataset(join(folder, "..", ".."), "pairs").faults.map(({ message }) => message);
  expect(messages).toEqual([expect.stringMatching(/features.json differs/), expect.stringMatching(/SHA-256 differs/)]);
});

test("the tools show connectors, and do without a split that is missing", async () => {
  const features = new FeaturesDict({
    text: new Text(),
    label: new ClassLabel({ names: ["no", "yes"] }),
    image: new Image({ shape: [1, 1, 1] }),
    things: new Sequence({ box: new BBox(), kind: new ClassLabel({ names: ["cat"] }) }),
  });
  const example = (n: number) => ({
    text: "<b>\u001b",
    label: Math.max(-1, n - 2),
    image: { shape: [1, 1, 1], data: Uint8Array.of(n) },
    things: [{ box: [0, 0, 1, 1], kind: "cat" }],
  });
  const dataDir = scratch();
  const folder = writeTfds(
    join(dataDir, "numbers", "small", "1.0.0"),
    { train: [1], test: [3] },
    {},
    features,
    example,
  );
  rmSync(shardPath(folder, "train", 0, 1));
  const out = join(scratch(), "report.html");
  const [examples, overview, asked] = await Promise.all([
    inspected(`--data_dir=${dataDir}`, "--problem=numbers/small"),
    t2t(["inspect", `--data_dir=${dataDir}`]),
    t2t(["inspect", `--data_dir=${folder}`, "--split=train"]),
    t2t(["report", `--data_dir=${dataDir}`, `--out=${out}`]),
  ]);
  expect(examples).toMatchObject([-1, "no", "yes"].map((label) => ({ label, things: { kind: ["cat"] } })));
  expect(overview.stdout).toMatch(/train +1 of 1 shard missing.*no label \(1\).*<b>\\u001b/s);
  expect(asked).toMatchObject({ status: 1, stderr: expect.stringContaining("is missing") });
  const page = readFileSync(out, "utf8");
  for (const part of ['src="data:image/png;base64,', "&#60;b&#62;\\u001b", "train is left out"])
    expect(page).toContain(part);

  const broken = { ...features.toExample(example(2)), image: { kind: "bytes" as const, values: [Uint8Array.of(1)] } };
  editFile(shardPath(folder, "test", 0, 1), () => recordFile([broken]));
  expect(verifyDataset(dataDir, "numbers").faults.map(({ message }) => message)).toEqual(
    [/train.* is missing/, /byte 0: Feature "image"/, /has 1 record, and should have 3/].map((each) =>
      expect.stringMatching(each),
    ),
  );
});
