// Which files go into which split.
import { describe, expect, test } from "vitest";
import { tarGz, zip } from "../archives.js";
import { ENGLISH, GERMAN, PAIRS, lines, readFrom } from "./helpers.js";

const table = (from: number, to: number) => lines(["en,de", ...PAIRS.slice(from, to)]);
const THREE = { train: PAIRS.slice(0, 4), eval: PAIRS.slice(4, 5), test: PAIRS.slice(5) };
const three = (train: string, held: string, tested: string) => ({
  [`d/${train}`]: table(0, 4),
  [`d/${held}`]: table(4, 5),
  [`d/${tested}`]: table(5, 6),
});
const USUAL = three("train.csv", "val.csv", "test.csv");

describe("names make splits", () => {
  test.each([
    ["train.csv", "dev.csv", "test.csv"],
    ["data/train-00000-of-00001.csv", "data/validation-00000-of-00001.csv", "data/test-00000-of-00001.csv"],
    ["Train/a.csv", "Valid/a.csv", "Test/a.csv"],
    ["ferry.train.csv", "ferry.valid.csv", "ferry.test.csv"],
    ["FerryTraining.csv", "FerryEval.csv", "FerryTesting.csv"],
    ["split=train/a.csv", "split=val/a.csv", "split=test/a.csv"],
    ["train/test_drives.csv", "dev/a.csv", "test/train_rides.csv"],
    ["train.csv", "val.csv", "test_2016_harbour.csv"],
  ])("%s, %s and %s", async (...names) => {
    const read = await readFrom(three(...names), "--from=d");
    expect(read).toMatchObject(THREE);
    expect(read.notes).toMatch(/Going by the names: .* for training; .* for eval; .* for test/);
    expect(read.own.settings).toMatchObject({ isGeneratePerSplit: true });
    expect(read.own.settings.evalFraction).toBeUndefined();
  });

  test("in a glob too, on both sides of parallel text", async () => {
    expect(await readFrom(USUAL, "--from=d/*.csv")).toMatchObject(THREE);
    const files = { "train.x": "a\nb", "train.y": "A\nB", "dev.x": "c", "dev.y": "C" };
    expect(await readFrom(files, "--from=*.x", "--targets_from=*.y")).toMatchObject({
      train: [
        ["a", "A"],
        ["b", "B"],
      ],
      eval: [["c", "C"]],
    });
  });

  test("with a test split alone, eval is a share of the training files", async () => {
    const { own } = await readFrom({ "d/train.csv": table(0, 4), "d/test.csv": table(4, 6) }, "--from=d");
    expect(own.settings).toMatchObject({ isGeneratePerSplit: true, evalFraction: 0.1 });
    expect(own.settings.datasetSplits!.map(({ split }) => split)).toEqual(["train", "eval", "test"]);
  });

  test("files of no split are left out beside train, and are the training data without it", async () => {
    const read = await readFrom({ ...USUAL, "d/all.csv": table(0, 6) }, "--from=d");
    expect(read).toMatchObject({ ...THREE, notes: expect.stringContaining("Leaving out all.csv") });
    expect(await readFrom(three("corpus.csv", "val.csv", "test.csv"), "--from=d")).toMatchObject(THREE);
  });

  test("class folders below train and test, without unsup", async () => {
    const files = {
      "r/train/pos/1.txt": "good",
      "r/train/neg/1.txt": "bad",
      "r/train/unsup/1.txt": "hm",
      "r/train/urls.txt": "x",
    };
    const read = await readFrom({ ...files, "r/test/pos/2.txt": "fine", "r/words.vocab": "x" }, "--from=r");
    expect(read.train).toEqual([
      ["bad", { label: "neg" }],
      ["good", { label: "pos" }],
    ]);
    expect([read.test, read.own.classLabels]).toEqual([[["fine", { label: "pos" }]], ["neg", "pos"]]);
    expect(read.notes).toContain("Leaving out unsup");
  });

  test("a glob brings in no file that it does not match", async () => {
    const files = { "r/train/a/1.txt": "x", "r/train/b/1.txt": "y", "r/test/a/1.txt": "z", "r/test/b/1.txt": "w" };
    expect(await readFrom(files, "--from=r/*/a/*.txt")).toMatchObject({ train: ["x"], test: ["z"] });
    expect(await readFrom(files, "--from=r/**/*.txt")).toMatchObject({ train: ["x", "y"], test: ["z", "w"] });
  });

  test("in an archive", async () => {
    const files = { "r/train/a/1.txt": "x", "r/train/b/1.txt": "y", "r/test/a/1.txt": "z", "r/README": "w" };
    const read = await readFrom({ "r.tar.gz": tarGz(files) }, "--from=r.tar.gz");
    expect([read.own.classLabels, read.test]).toEqual([["a", "b"], [["z", { label: "a" }]]]);
    expect(await readFrom({ "d.zip": zip(USUAL) }, "--from=d.zip")).toMatchObject(THREE);
  });

  test("a test set without answers is left out, and said to be", async () => {
    const files = {
      "d/train.csv": table(0, 6),
      "d/test.csv": lines(["id,en", "1,Hello there."]),
      "d/sample_submission.csv": "id,de",
    };
    const read = await readFrom(files, "--from=d");
    expect([read.train, read.test]).toEqual([PAIRS, undefined]);
    expect(read.notes).toContain('test.csv has no column "de"');

    const folders = await readFrom({ "r/train/a/1.txt": "x", "r/train/b/1.txt": "y", "r/test/1.txt": "z" }, "--from=r");
    expect([folders.test, folders.notes]).toEqual([undefined, expect.stringContaining("Leaving out test after all")]);
  });
});

describe("names make no splits", () => {
  test("where a file is named on its own, or all files are of one split", async () => {
    const read = await readFrom(USUAL, "--from=d/train.csv", "--from=d/val.csv", "--from=d/test.csv");
    expect(read).toMatchObject({ train: PAIRS, eval: undefined, test: undefined });
    expect((await readFrom({ "test/1.txt": "a", "test/2.txt": "b" }, "--from=test")).train).toEqual(["a", "b"]);
    expect((await readFrom({ "d/test-1.txt": "a", "d/test-2.txt": "b" }, "--from=d")).train).toEqual(["a", "b"]);
  });

  test("where the word is part of a title", async () => {
    const files = {
      "b/a_test_of_nerve.txt": "a",
      "b/harbour.txt": "b",
      "b/latest.txt": "c",
      "b/the_last_train.txt": "d",
    };
    expect((await readFrom(files, "--from=b")).train).toEqual(["a", "b", "c", "d"]);
  });

  test("among many texts that are named by their subjects", async () => {
    const names = [..."abcdefghi", "test", "train"];
    const read = await readFrom(Object.fromEntries(names.map((name) => [`w/${name}.txt`, name])), "--from=w");
    expect([read.train, read.notes]).toEqual([names, expect.stringContaining("Taking test.txt as training data")]);
  });

  test.each([[["bus", "car", "train"]], [["dev", "ops", "sales"]]])("where they are classes: %j", async (names) => {
    const { own } = await readFrom(Object.fromEntries(names.map((name) => [`c/${name}/1.txt`, name])), "--from=c");
    expect(own.classLabels).toEqual(names);
  });
});

describe("flags come before names", () => {
  test("--eval_fraction", async () => {
    const read = await readFrom(USUAL, "--from=d", "--eval_fraction=0.5");
    expect(read).toMatchObject({ ...THREE, eval: undefined, own: { settings: { evalFraction: 0.5 } } });
    expect(read.notes).toContain("Leaving out val.csv, as --eval_fraction decides");
  });

  test("a file is only in the split that its flag says", async () => {
    expect(await readFrom(USUAL, "--from=d", "--eval_from=d/test.csv")).toMatchObject({
      train: THREE.train,
      eval: THREE.test,
      test: undefined,
    });
    expect(
      await readFrom(three("a.csv", "b.csv", "c.csv"), "--from=d", "--eval_from=d/b.csv", "--test_from=d/c.csv"),
    ).toMatchObject(THREE);
  });

  test("a folder of eval files among the classes is no class", async () => {
    const files = { "c/a/1.txt": "x", "c/b/1.txt": "y", "c/held/a/1.txt": "z" };
    const read = await readFrom(files, "--from=c", "--eval_from=c/held");
    expect([read.own.classLabels, read.train!.length, read.eval]).toEqual([["a", "b"], 2, [["z", { label: "a" }]]]);
  });

  test("of a folder with splits, a flag takes its own", async () => {
    expect(await readFrom(USUAL, "--from=d/train.csv", "--eval_from=d", "--test_from=d")).toMatchObject(THREE);
  });

  test("--test_from with --test_targets_from", async () => {
    const files = { "a.x": lines(ENGLISH), "a.y": lines(GERMAN), "b.x": "Yes", "b.y": "Ja" };
    const read = await readFrom(
      files,
      "--from=a.x",
      "--targets_from=a.y",
      "--test_from=b.x",
      "--test_targets_from=b.y",
    );
    expect(read).toMatchObject({ train: PAIRS, test: [["Yes", "Ja"]] });
  });

  test.each([
    [["--from=a.txt", "--targets_from=a.txt", "--test_from=a.txt"], /--test_from needs --test_targets_from/],
    [["--from=a.txt", "--test_targets_from=a.txt"], /--test_targets_from goes with --test_from/],
    [
      ["--from=a.txt", "--test_from=a.txt", "--test_targets_from=a.txt"],
      /plain text and --test_from as parallel lines/,
    ],
    [["--from=a.txt", "--test_from=d/test.csv"], /plain text and --test_from as a table/],
    [["--from=d/train.csv", "--test_from=d/{train,val}.csv"], /holds several splits, and no test split/],
  ])("%j is refused", async (flags, message) => {
    await expect(readFrom({ ...USUAL, "a.txt": "a" }, ...flags)).rejects.toThrow(message);
  });
});

describe("side files", () => {
  test.each([
    "README.md",
    "_about.txt",
    "classes.txt",
    "labels.txt",
    "loader.py",
    "logo.png",
    "dataset_dict.json",
    "SHA256SUMS",
  ])("%s is no data beside a table", async (name) => {
    const read = await readFrom({ "d/a.csv": table(0, 6), [`d/${name}`]: "x" }, "--from=d");
    expect([read.train, read.notes]).toEqual([PAIRS, expect.stringContaining(`Leaving out ${name}.`)]);
  });

  test("what could be a text stays among texts, and a file that is named is always read", async () => {
    const files = { "d/__init__.py": "a", "d/about.txt": "b", "d/classes.txt": "c", "d/notes.md": "d" };
    expect((await readFrom(files, "--from=d")).train).toEqual(["a", "b", "d"]);
    expect((await readFrom(files, "--from=d/classes.txt")).train).toEqual(["c"]);
  });

  test("however many there are, the notes stay short", async () => {
    const names = Array.from({ length: 200 }, (_, index) => [`d/README.${index}`, "x"]);
    const { notes } = await readFrom({ ...Object.fromEntries(names), "d/a.txt": "a" }, "--from=d");
    expect(notes).toContain("and 197 more");
    expect(notes.length).toBeLessThan(400);
  });
});
