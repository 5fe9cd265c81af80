// Conversations, kept columns and the flags that share examples out among the splits.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fitsFloat64 } from "../../src/support/number-texts.js";
import { CHAT_TEMPLATE, tinyTokenizer } from "../datagen/tiny-tokenizer.js";
import { scratch } from "../scratch.js";
import { generateHere, storedExamples } from "../seams/in-process.js";
import { describeIn, jsonLines, lines, type Files } from "./helpers.js";

const fixture = (name: string) => readFileSync(new URL(`../sources/parquet/${name}`, import.meta.url));
const IN_ORDER = ["--shuffle=false", "--eval_fraction=0"];

/** The decoded examples of each split. */
async function generateFrom(files: Files, ...args: string[]) {
  const folder = scratch(files);
  const vocabulary = args.some((arg) => /^--(tokenizer|vocab_type)/.test(arg)) ? [] : ["--vocab_type=character"];
  const { own, request } = await describeIn(folder, [...args, ...vocabulary]);
  const given = Object.entries(request.settings!).filter(([, value]) => value !== undefined);
  const problem = Object.assign(request.problem, Object.fromEntries(given));
  const { dataDir } = await generateHere(problem, { dataDir: join(folder, "out"), tmpDir: join(folder, "tmp") });
  const splits = own.settings.datasetSplits!.map(({ split }) => [split, storedExamples(dataDir, split).texts]);
  return { ...Object.fromEntries(splits), own, notes: own.assumptions.join("\n") };
}

describe("conversations", () => {
  const chats = [0, 1, 2].map((n) => [
    { role: "user", content: " hi" },
    { role: "assistant", content: `a${n}` },
  ]);
  const tables: Files = {
    "a.jsonl": jsonLines(chats.map((messages) => ({ messages }))),
    "a.csv": lines(["messages", ...chats.map((chat) => `"${JSON.stringify(chat).replaceAll('"', '""')}"`)]),
    "a.parquet": fixture("nested.parquet"),
    "a.arrow": fixture("nested.arrow"),
  };

  test.each(Object.keys(tables))("in %s are found with a tokenizer", async (name) => {
    const args = [`--from=${name}`, `--tokenizer=${tinyTokenizer()}`, "--num_shards=1", ...IN_ORDER];
    const { train, notes } = await generateFrom(tables, ...args);
    expect(train.map(({ targets }) => targets)).toEqual(
      chats.map((_, n) => expect.stringMatching(`user: hi.*assistant:a${n}`)),
    );
    expect(notes).toContain('assuming column "messages" is conversations');
  });

  test("can be kept beside their ids", async () => {
    const args = ["--messages_column=messages", "--keep_columns=messages", `--tokenizer=${tinyTokenizer()}`];
    const { train } = await generateFrom(tables, "--from=a.jsonl", ...args, ...IN_ORDER, "--dedupe");
    expect(train.map(({ messages }) => messages)).toEqual(chats);
  });

  test.each(["a.jsonl", "a.csv"])("in %s are stored as lists with no vocabulary", async (name) => {
    const args = [`--from=${name}`, "--messages_column=messages", "--vocab_type=none", ...IN_ORDER];
    expect((await generateFrom(tables, ...args)).train).toEqual(chats.map((messages) => ({ messages })));
  });

  const withValue = (value: string) => ({
    "a.jsonl": `{"messages": [{"role": "assistant", "content": "a 1.0", "id": ${value}}]}\n`,
  });
  const printing = `--chat_template=${CHAT_TEMPLATE.replace("m.role", "m.id | tojson")}`;

  test.each(["9007199254740993", "1.0", "0.00001", '{"b": 1, "2": 2}'])(
    "with %s, which Python would print otherwise, are refused only if the template prints it",
    async (value) => {
      const args = ["--from=a.jsonl", `--tokenizer=${tinyTokenizer()}`, ...IN_ORDER];
      expect((await generateFrom(withValue(value), ...args)).train).toHaveLength(1);
      await expect(generateFrom(withValue(value), ...args, printing)).rejects.toThrow("otherwise than transformers");
    },
  );

  test("may have numbers that both languages print alike", async () => {
    const args = ["--from=a.jsonl", `--tokenizer=${tinyTokenizer()}`, printing, ...IN_ORDER];
    expect((await generateFrom(withValue("[1, -2.5]"), ...args)).train).toHaveLength(1);
  });

  test("are named as a reading when there is no tokenizer", async () => {
    const advice = /pass --messages_column=messages and a chat model's --tokenizer/;
    const folder = scratch(tables);
    await expect(describeIn(folder, ["--from=a.jsonl"])).rejects.toThrow(advice);
    await expect(describeIn(folder, ["--from=a.parquet"])).rejects.toThrow(advice);
    expect((await describeIn(folder, ["--from=a.csv"])).own.assumptions.join()).toMatch(advice);
  });
});

describe("kept columns", () => {
  test("get the types of their values, and come back unchanged", async () => {
    const content = lines([
      '{"text": " a ", "id": 9007199254740993, "score": 1, "ok": true, "meta": {"n": [1]}, "any": 1, "none": null}',
      '{"text": "b", "id": null, "score": 0.5, "ok": false, "any": "1"}',
    ]);
    const flags = ["--targets_column=text", "--keep_columns=text,id, score", "--keep_columns=ok,meta,any,none"];
    const { own, train } = await generateFrom({ "a.jsonl": content }, "--from=a.jsonl", ...flags, ...IN_ORDER);
    expect(own.settings.keepColumns.join()).toBe(
      "text:string,id:int64,score:float64,ok:bool,meta:json,any:json,none:json",
    );
    expect(train).toEqual([
      { targets: "a", text: " a ", id: 9007199254740993n, score: 1, ok: true, meta: { n: [1] }, any: 1, none: null },
      { targets: "b", text: "b", id: null, score: 0.5, ok: false, meta: null, any: "1", none: null },
    ]);
  });

  test("are strings in CSV and in Hive's folders, unless a type is given, and work beside a template", async () => {
    const files = { "t/year=2020/a.csv": "id,n,text\n007,5,x\n" };
    const flags = ["--targets_template=<{text}>", "--keep_columns=0,n:int64,year"];
    const { train } = await generateFrom(files, "--from=t", ...flags, ...IN_ORDER);
    expect(train).toEqual([{ targets: "<x>", id: "007", n: 5, year: "2020" }]);
  });

  test("stop the job where a type would lose digits", async () => {
    const files = { "a.jsonl": '{"text": "a", "n": 9007199254740993}\n' };
    await expect(
      generateFrom(files, "--from=a.jsonl", "--keep_columns=n:float64", "--targets_column=text"),
    ).rejects.toThrow("9007199254740993 is not of the column's type, float64");
    const fitting = ["0", "-0.0", "0.1", "0.10000000000000001", "1.000000000000000056e-01", "5e-324", "1000"];
    const others = ["0.12345678901234567890", "1e999", "1e-999", "one"];
    expect([...fitting, ...others].filter(fitsFloat64)).toEqual(fitting);
  });
});

describe("splits", () => {
  const rows = Array.from({ length: 200 }, (_, n) => ({ text: `t${n}`, label: n % 10 ? "a" : "b", targets: n % 40 }));
  const texts = rows.map(({ text }) => text);
  const files = {
    "a.jsonl": jsonLines(rows),
    "a.csv": lines([Object.keys(rows[0]), ...rows.map((row) => Object.values(row))]),
    "a.txt": lines(texts),
    "b.txt": lines(texts),
    "other.csv": "text\nu\n",
    "named/train.txt": lines(texts),
    "named/dev.txt": "d\n",
    "named/test.txt": "t\n",
    ...Object.fromEntries(rows.slice(0, 20).map(({ text }, n) => [`classes/${n < 5 ? "b" : "a"}/${n}.txt`, text])),
  };
  const targetsOf = (examples) => examples.map(({ targets }) => targets).sort();

  test("--test_fraction takes the place of files named for test, and leaves those for eval", async () => {
    const { train, eval: evaluation, test, notes } = await generateFrom(files, "--from=named", "--test_fraction=0.2");
    expect([train.length, targetsOf(evaluation), test.length]).toEqual([160, ["d"], 40]);
    expect(notes).toContain("Leaving out test.txt, as --test_fraction decides");
  });

  test("--split_by gives the same groups in every format, kept or not, and test files need not have it", async () => {
    const flags = ["--targets_column=text", "--split_by=targets", "--eval_fraction=0.3"];
    const json = await generateFrom(files, "--from=a.jsonl", ...flags);
    const groups = new Set(targetsOf(json.eval).map((text) => Number(text.slice(1)) % 40));
    expect([groups.size > 0, json.eval.length]).toEqual([true, 5 * groups.size]);
    const csv = await generateFrom(files, "--from=a.csv", "--test_from=other.csv", ...flags);
    expect([targetsOf(csv.eval), targetsOf(csv.test)]).toEqual([targetsOf(json.eval), ["u"]]);
  });

  test("--split_by a text holds out the same texts, whatever the shape and the column's use", async () => {
    const held = async (...flags: string[]) => (await generateFrom(files, ...flags)).eval;
    const expected = targetsOf(await held("--from=a.txt", "--split_by=text"));
    expect(expected.length).toBeGreaterThan(5);
    expect(targetsOf(await held("--from=a.txt", "--targets_from=b.txt", "--split_by=inputs"))).toEqual(expected);
    expect(targetsOf(await held("--from=a.csv", "--targets_column=text", "--split_by=0"))).toEqual(expected);
    for (const flags of [["--from=a.txt"], ["--from=a.jsonl", "--keep_columns=text"]]) {
      const examples = await held(...flags, "--targets_template={text}!", "--split_by=text");
      expect(targetsOf(examples)).toEqual(expected.map((text) => `${text}!`).sort());
    }
  });

  test("--split_by a class moves none when a class is added before it", async () => {
    const heldOf = async (first: number) => {
      const content = jsonLines(rows.slice(first).map(({ text }, n) => ({ text, label: first + n })));
      const { eval: held } = await generateFrom({ "a.jsonl": content }, "--from=a.jsonl", "--split_by=label");
      return held.map(({ inputs }) => inputs).filter((text) => text !== "t0");
    };
    expect((await heldOf(0)).sort()).toEqual((await heldOf(1)).sort());
  });

  test("--stratify works on a folder for each class", async () => {
    const { eval: held } = await generateFrom(files, "--from=classes", "--stratify", "--eval_fraction=0.2");
    expect(targetsOf(held)).toEqual(["a", "a", "a", "b"]);
  });

  test.each([
    ["--from=a.csv --messages_column=text --label_column=label", "--messages_column or --label_column, not both"],
    ["--from=a.csv --messages_column=text --inputs_template={text}", "or --inputs_template, not both"],
    ["--from=a.csv --messages_column=text", "need a model's tokenizer"],
    ["--from=a.txt --targets_from=b.txt --messages_column=text", "--targets_from is for line files"],
    ["--from=a.txt --test_from=b.txt --test_fraction=0.1", "--test_from or --test_fraction, not both"],
    ["--from=a.txt --test_fraction=0.9", "leave nothing to train on"],
    ["--from=a.txt --stratify", "--stratify is for classes"],
    ["--from=classes --stratify --split_by=text", "--split_by or --stratify, not both"],
    ["--from=named --split_by=text", "here none are"],
    ["--from=a.txt --split_by=user", 'no column "user". Its columns are "text"'],
    ["--from=a.csv --targets_column=text --split_by=user", 'no column "user"'],
    ["--from=a.csv --split_by=text --split_by=label", "takes one value"],
    ["--from=classes --keep_columns=id", 'no column "id". Its columns are "text", "label"'],
    ["--from=classes --keep_columns=label", 'cannot keep the column "label"'],
    ["--from=a.txt --keep_columns=text,", "names with commas between"],
    ["--from=a.txt --keep_columns=text,text:json", '"text" twice'],
    ["--from=a.txt --keep_columns=text --packed_length=9", "a pack is several samples"],
    ["--from=a.csv --targets_column=text --keep_columns=label --eval_from=other.csv", /other.csv.*no column "label"/],
  ])("%s is refused at once", async (command, message) => {
    const needed = Object.entries(files).filter(([name]) => command.includes(name.split("/")[0]));
    await expect(describeIn(scratch(Object.fromEntries(needed)), command.split(" "))).rejects.toThrow(message);
  });
});
