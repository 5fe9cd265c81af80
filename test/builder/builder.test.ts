import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Text2ClassProblem, Text2SelfProblem, generateData } from "t2t-ts";
import { ClassLabel, GeneratorBasedBuilder, Text, builderFromDirectory } from "t2t-ts/datasets";
import { describe, expect, test } from "vitest";
import { examplesBeforeShard, tfdsShardCount } from "../../src/datagen/keyed/shard-plan.js";
import { FAULTS } from "../datagen/parted.js";
import { problemOf, readShard, readShards, shards, snapshot } from "../datasets.js";
import { bin, datagen, start, t2t } from "../run.js";
import { collect, scratch, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";
import { RAW_FILES, REVIEWS, cifarRow } from "./raw-files.js";

function numbers(dataDir: string, members: object = {}, config?: string) {
  class Numbers extends GeneratorBasedBuilder {
    info() {
      return { features: { n: "int32" } };
    }
    *generateExamples() {
      for (let n = 0; n < 50; n++) yield [n, { n }];
    }
  }
  Object.assign(Numbers.prototype, members);
  return new Numbers({ dataDir, config });
}
const prepare = (builder, options = {}) => builder.downloadAndPrepare({ tmpDir: scratch(), workers: 1, ...options });
const inHashOrder = (split: string, count: number) =>
  Array.from({ length: count }, (_, n) => [createHash("md5").update(`${split}${n}`).digest("hex"), n] as const)
    .sort()
    .map(([, n]) => n);

describe("a builder", () => {
  test("writes TFDS's layout in key-hash order, and reads it back", async () => {
    const dataDir = scratch();
    const label = new ClassLabel();
    const builder = numbers(dataDir, {
      version: "2.1.0",
      releaseNotes: { "2.1.0": "More." },
      builderConfigs: [
        { name: "few", count: 3 },
        { name: "many", description: "A lot.", count: 50 },
      ],
      defaultConfig: "many",
      info: () => ({ features: { n: "int32", label }, supervisedKeys: ["n", "label"], description: "Numbers." }),
      async splitGenerators() {
        label.names = ["even", "odd"];
        return { train: this.generateExamples(this.config.count), "hold-out": this.generateExamples(2) };
      },
      async *generateExamples(count: number) {
        for (let n = 0; n < count; n++) yield [n, { n, label: n % 2 }];
      },
    });
    expect(() => builder.asDataset({ split: "train" })).toThrow(/Call downloadAndPrepare/);
    expect(await prepare(builder)).toMatchObject({
      splits: { train: { numExamples: 50 }, "hold-out": { numExamples: 2 } },
    });
    expect([readdirSync(dataDir), builder.folder]).toEqual([["numbers"], join(dataDir, "numbers/many/2.1.0")]);
    expect(readdirSync(builder.folder)).toEqual([
      "dataset_info.json",
      "features.json",
      "label.labels.txt",
      "numbers-hold-out.tfrecord-00000-of-00001",
      "numbers-train.tfrecord-00000-of-00001",
      "numbers.manifest.json",
    ]);
    const info = JSON.parse(readFileSync(join(builder.folder, "dataset_info.json"), "utf8"));
    expect(info).toMatchObject({
      configName: "many",
      configDescription: "A lot.",
      releaseNotes: { "2.1.0": "More." },
      version: "2.1.0",
    });
    expect(await collect(builder.asDataset({ split: "train" }))).toEqual(
      inHashOrder("train", 50).map((n) => ({ n, label: n % 2 })),
    );
    expect(await t2t(["verify", `--data_dir=${builder.folder}`])).toMatchObject({ status: 0 });
  });

  test("keeps the order when it is sorted through several files into several shards", async () => {
    const filler = "x".repeat(2 ** 16);
    const builder = numbers(scratch(), {
      info: () => ({ features: { n: "int32", filler: new Text() } }),
      *generateExamples() {
        for (let n = 0; n < 2101; n++) yield [n, { n, filler }];
      },
    });
    expect((await prepare(builder)).splits.train.shardLengths).toEqual([1050, 1051]);
    expect(readShards(builder.folder).map(({ n }) => n[0])).toEqual(inHashOrder("train", 2101));
  });

  test("has TFDS's shard counts and boundaries", () => {
    const mebibytes = [1, 127, 128, 600, 2 ** 16, 2 ** 20, 3 * 2 ** 20];
    expect(mebibytes.map((size) => tfdsShardCount(size * 2 ** 20, 1e9))).toEqual([1, 1, 2, 8, 1024, 1024, 3072]);
    expect(tfdsShardCount(2 ** 30, 3)).toBe(2);
    expect([1, 2, 3, 4].map((index) => examplesBeforeShard(10, 4, index))).toEqual([2, 5, 8, 10]);
  });

  const yielding = (...pairs: unknown[]) => ({ generateExamples: () => pairs });
  test.each([
    [yielding(["a", { n: 1 }], ["b", { n: 2 }], ["a", { n: 3 }]), /split train: the key "a" is a duplicate/],
    [yielding(["k7", { n: "one" }]), /split train: .*k7.*/],
    [yielding({ n: 1 }), /must yield \[key, example\]/],
    [yielding([0.5, { n: 1 }]), /a key is a string, a whole number or bytes/],
    [yielding(), /there are no examples/],
    [{ splitGenerators: () => ({ "../up": [] }) }, /cannot name a split/],
    [{ version: "1.0" }, /a version is three numbers/],
    [{ builderConfigs: [{ name: "a" }, { name: "a" }] }, /each config needs its own name/],
    [{ info: () => ({ features: { n: "int32" }, supervisedKeys: ["n", "m"] }) }, /supervisedKeys must be/],
    [{ info: () => ({ features: { n: "int32" }, datasetSize: 1e18 }) }, /not enough disk space.*is free/],
    [
      { manualDownloadInstructions: "Ask the museum.", splitGenerators: (downloads) => downloads.manualDir },
      /Ask the museum/,
    ],
  ])("that fails leaves nothing: %#", async (members, message) => {
    const dataDir = scratch();
    await expect(prepare(numbers(dataDir, members))).rejects.toThrow(message);
    expect(readdirSync(dataDir).filter((name) => !name.startsWith("."))).toEqual([]);
  });

  test("is rebuilt when it is stale, but a folder that TFDS wrote is left alone", async () => {
    const dataDir = scratch();
    const builder = numbers(dataDir);
    const statusOf = async (options = {}) => {
      const events = [];
      await prepare(builder, { ...options, onEvent: (event) => events.push(event) });
      return events.length === 0 ? "nothing" : (events[0].message ?? "built");
    };
    expect([await statusOf(), await statusOf()]).toEqual([
      "built",
      expect.stringMatching(/generated again and compared/),
    ]);
    rmSync(join(builder.folder, "features.json"));
    expect(await statusOf()).toMatch(/features.json changed or is missing/);
    rmSync(join(builder.folder, "numbers.manifest.json"));
    expect([await statusOf(), existsSync(join(builder.folder, "numbers.manifest.json"))]).toEqual(["nothing", false]);
    expect(await statusOf({ force: true })).toBe("built");
  });
});

describe("from the command line", () => {
  const SOURCE = `import { registerProblem } from "t2t-ts";
    import { GeneratorBasedBuilder, Text } from "t2t-ts/datasets";
    @registerProblem
    export class Words extends GeneratorBasedBuilder {
      builderConfigs = [{ name: "lower" }, { name: "upper" }];
      info() { return { features: { word: new Text() } }; }
      *generateExamples() { for (const word of "abcdef") yield [word, { word: this.config.name === "upper" ? word.toUpperCase() : word }]; }
    }`;
  const flags = ["--t2t_usr_dir=user", "--data_dir=data", "--tmp_dir=tmp"];

  test("a config and a version are chosen by name, also in stages", async () => {
    const cwd = scratch({ "user/words.ts": SOURCE });
    const run = (...more: string[]) => datagen([...flags, ...more], { cwd });
    expect((await run("--problem=words/upper:1.*.*", "--num_shards=2")).stdout).toMatch(
      /train +6 examples in 2 shards/,
    );
    expect((await run("--problem=words/uper")).stderr).toMatch(/no config "uper". Did you mean upper\?/);
    expect((await run("--problem=words:2.0.0")).stderr).toMatch(/at version 1.0.0, and cannot generate 2.0.0/);
    const stages = (await run("--problem=words", "--stage=plan")).stdout.trim().split(" ");
    for (const stage of stages) expect(await run("--problem=words", `--stage=${stage}`)).toMatchObject({ status: 0 });
    const wordsOf = async (config: string) =>
      (await collect(builderFromDirectory(join(cwd, "data/words", config, "1.0.0")).asDataset({ split: "train" })))
        .map(({ word }) => word)
        .sort()
        .join("");
    expect([await wordsOf("lower"), await wordsOf("upper")]).toEqual(["abcdef", "ABCDEF"]);
  });

  test("kill -9 while a version is replaced leaves it old, new or incomplete", async () => {
    const cwd = scratch({ "user/words.ts": SOURCE });
    const [data, folder] = [join(cwd, "data"), join(cwd, "data/words/lower/1.0.0")];
    await datagen([...flags, "--problem=words"], { cwd });
    cpSync(data, join(cwd, "old"), { recursive: true });
    const args = [bin("t2t-datagen"), ...flags, "--problem=words", "--num_shards=3"];
    const seen: string[] = [];
    for (let step = 1, killed = true; killed; step++) {
      rmSync(data, { recursive: true });
      cpSync(join(cwd, "old"), data, { recursive: true });
      const options = { cwd, env: { KILL_AT: String(step) } };
      killed =
        (await start(process.execPath, ["--require", join(FAULTS, "kill-at-step.cjs"), ...args], options).done)
          .signal !== null;
      const { stdout, stderr } = await t2t(["inspect", "--data_dir=data", "--problem=words/lower"], { cwd });
      seen.push(/incomplete|\d shards?/.exec(stderr + stdout)?.[0] ?? stderr);
      await start(process.execPath, args, { cwd }).done;
      expect([readdirSync(data), readShards(folder).length, readdirSync(folder).length]).toEqual([["words"], 6, 6]);
    }
    expect(seen.join()).toMatch(/^(1 shard,)+(incomplete,)+(3 shards,?)+$/);
  });
});

describe("the tfds layout for a text problem", () => {
  test("has the flat layout's shards and vocabulary", async () => {
    const samples = sentences(90).map((inputs, index) => ({ inputs, label: index % 2 }));
    const problem = problemOf(
      Text2ClassProblem,
      "moods",
      { classLabels: ["sad", "glad"], approxVocabSize: 99, datasetSplits: shards(2, 1) },
      samples,
    );
    const options = { dataDir: scratch(), tmpDir: scratch(), workers: 1 };
    await generateData(problem, options);
    const { dataDir: folder } = await generateData(problem, { ...options, layout: "tfds" });
    const [flat, nested] = [snapshot(options.dataDir), snapshot(folder)];
    expect(nested["moods-validation.tfrecord-00000-of-00001"]).toBe(flat["moods-dev-00000-of-00001"]);
    expect(nested["vocab.moods.99.subwords"]).toBe(flat["vocab.moods.99.subwords"]);
    const examples = await collect(builderFromDirectory(folder).asDataset({ split: "validation" }));
    const stored = readShard(join(options.dataDir, "moods-dev-00000-of-00001"));
    expect(examples.map(({ targets }) => targets)).toEqual(stored.map(({ targets }) => targets[0]));
    expect((await generateData(problem, { ...options, layout: "tfds" })).generated).toBe(false);
    expect((await generateData(problem, options)).generated).toBe(false);
  });

  test("does not replace a folder with someone else's file in it", async () => {
    const problem = problemOf(Text2SelfProblem, "p", { vocabType: "character" }, [{ targets: "a" }]);
    const options = { dataDir: scratch(), tmpDir: scratch(), layout: "tfds" };
    writeFiles(options.dataDir, { "p/1.0.0/notes.txt": "mine" });
    await expect(generateData(problem, options)).rejects.toThrow(
      /1 file of p that no manifest lists, such as notes.txt/,
    );
  });
});

describe("the catalogue, on made-up files", () => {
  async function build(name: string) {
    const { dataDir } = await generateData(name, {
      dataDir: scratch(),
      tmpDir: scratch(),
      manualDir: scratch(RAW_FILES),
      workers: 1,
    });
    const prepared = builderFromDirectory(dataDir);
    return { dataDir, info: prepared.info, read: (split: string) => collect(prepared.asDataset({ split })) };
  }
  const reviews = (folder: string) =>
    REVIEWS.filter(([path]) => path.includes(folder))
      .map(([, text]) => text.slice(1, -1))
      .sort();

  test.each(["plain_text", "bytes", "subwords8k", "subwords32k"])("imdb_reviews/%s", async (config) => {
    const { info, read } = await build(`imdb_reviews/${config}`);
    const { encoder } = info.features.leaves().find(({ path }) => path[0] === "text").feature;
    const texts = async (split: string, wanted: number) =>
      (await read(split))
        .filter(({ label }) => label === wanted)
        .map(({ text }) => encoder?.decode([...text.data]) ?? text)
        .sort();
    expect(await texts("test", 1)).toEqual(reviews("test/pos"));
    expect(await texts("unsupervised", -1)).toEqual(reviews("unsup"));
    expect(encoder === undefined).toBe(config === "plain_text");
  });

  test("mnist", async () => {
    const { read } = await build("mnist");
    expect([(await read("train")).length, (await read("test"))[4].image.shape]).toEqual([12, [28, 28, 1]]);
  });

  test("cifar10", async () => {
    const { read, dataDir } = await build("cifar10");
    const { image, label } = (await read("test")).find(({ id }) => id === "test_00001");
    const row = cifarRow(9);
    expect([label, ...image.data.subarray(0, 4)]).toEqual([9, row[1], row[1025], row[2049], row[2]]);
    expect(readFileSync(join(dataDir, "label.labels.txt"), "utf8")).toMatch(/^a\nb\n/);
  });

  test("iris", async () => {
    const examples = await (await build("iris")).read("train");
    expect([examples.length, ...examples.find(({ label }) => label === 0).features.data]).toEqual([3, 1.5, 2, 3, 0.25]);
  });
});
