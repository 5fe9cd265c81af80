// Which columns of a table are used for what.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rearrange } from "../../src/sources/rearrange.js";
import { parseTemplate } from "../../src/own-files/columns/template.js";
import { readSamples } from "../../src/own-files/read-samples.js";
import { readLines } from "../../src/sources/lines/lines.js";
import { collect, scratch } from "../scratch.js";
import { allCells, cellsByRanges, file } from "../sources/helpers.js";
import { CLASSIFIED, ENGLISH, GERMAN, MOODS, PAIRS, describeIn, jsonLines, lines, readFrom } from "./helpers.js";

const MOOD = MOODS.map(([, mood]) => mood);
const COUNT = ENGLISH.map((_, index) => index);
const BITS = COUNT.map((index) => index % 2);
const URLS = COUNT.map((index) => `https://example.org/${index}`);
const SCORES = COUNT.map((index) => 0.25 + index);
const same = (value: unknown) => COUNT.map(() => value);

/** Reads a table that is given by its columns. */
function readColumns(columns: Record<string, unknown[]>, ...flags: string[]) {
  const records = COUNT.map((row) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[row]])),
  );
  return readFrom({ "a.jsonl": jsonLines(records) }, "--from=a.jsonl", ...flags);
}

describe("without flags", () => {
  test.each([
    [{ x: ENGLISH, y: GERMAN }],
    [{ en: ENGLISH, id: GERMAN }],
    [{ context: ENGLISH, question: GERMAN }],
    [{ completion: GERMAN, prompt: ENGLISH }],
    [{ Answer: GERMAN, Question: ENGLISH }],
    [{ summary: GERMAN, text: ENGLISH }],
    [{ x: GERMAN, source: ENGLISH }],
    [{ title: ENGLISH, text: GERMAN }],
    [{ PairId: COUNT.map((index) => `p${index}`), x: ENGLISH, y: GERMAN, link: URLS }],
    [{ response: GERMAN, score: SCORES, instruction: ENGLISH, category: MOOD }],
    [{ note: GERMAN, targets: GERMAN, inputs: ENGLISH }],
  ])("these are pairs: %#", async (columns) => {
    expect((await readColumns(columns)).train).toEqual(PAIRS);
  });

  test.each([
    [{ x: MOOD, y: ENGLISH }],
    [{ x: ENGLISH, y: MOOD }],
    [{ idx: COUNT, sentence: ENGLISH, label: MOOD }],
    [{ text: ENGLISH, mood: MOOD, url: URLS }],
    [{ stars: SCORES, review: ENGLISH, sentiment: MOOD, source: same("web") }],
  ])("these are classes: %#", async (columns) => {
    expect((await readColumns(columns)).train).toEqual(CLASSIFIED);
  });

  test.each([
    [{ n: COUNT, x: ENGLISH }],
    [{ x: ENGLISH, y: URLS }],
    [{ text: ENGLISH, source: MOOD }],
    [{ text: ENGLISH, lang: same("en") }],
    [{ text: ENGLISH, tags: same(["a"]) }],
    [{ meta: same({ set: "web", title: "A long title" }), text: ENGLISH }],
    [{ id: COUNT, url: URLS, title: GERMAN, text: ENGLISH }],
    [{ content: ENGLISH, score: SCORES, kind: MOOD }],
  ])("these are a language model: %#", async (columns) => {
    expect((await readColumns(columns)).train).toEqual(ENGLISH);
  });

  test("few values are text where the column's name says so, but a target of numbers is a class", async () => {
    const read = await readColumns({ question: ENGLISH, answer: MOOD });
    expect([read.train, read.notes]).toEqual([
      MOODS,
      expect.stringContaining("--inputs_column=question --label_column=answer"),
    ]);
    expect((await readColumns({ text: ENGLISH, target: BITS })).own.classLabels).toEqual(["0", "1"]);
    expect((await readColumns({ inputs: ENGLISH, targets: BITS })).own.classLabels).toBeUndefined();
  });

  test.each([
    [{ premise: ENGLISH, hypothesis: GERMAN, label: MOOD }],
    [{ instruction: ENGLISH, input: GERMAN, output: GERMAN }],
    [{ first: ENGLISH, second: GERMAN, score: SCORES }],
    [{ question: ENGLISH, answer: GERMAN, label: BITS }],
  ])("a text is never dropped on a guess: %#", async (columns) => {
    await expect(readColumns(columns)).rejects.toThrow(/not clear which columns.*--inputs_template='\{\w+\} \{\w+\}'/);
  });

  test("the note names the other reading, in flags that give it", async () => {
    const columns = { id: COUNT, "it's English": ENGLISH, de: GERMAN };
    expect((await readColumns(columns)).notes).toBe(
      'a.jsonl: assuming column "it\'s English" is the inputs and column "de" the targets. Not used: "id". ' +
        "For the other way round, pass --inputs_column=de --targets_column='it'\\''s English'.",
    );
  });

  test("a list of objects brings advice on --records", async () => {
    const columns = { a: ENGLISH, b: GERMAN, parts: same([{ text: "x" }]), c: GERMAN };
    await expect(readColumns(columns)).rejects.toThrow(/inside "parts", give the path to them with --records/);
  });

  test("a wide table gets a short message", async () => {
    const columns = Object.fromEntries(
      Array.from({ length: 500 }, (_, index) => [`${"long ".repeat(50)}${index}`, ENGLISH]),
    );
    const { message } = await readColumns(columns).catch((error) => error);
    expect(message).toContain("and 490 more");
    expect(message.length).toBeLessThan(1500);
  });
});

describe("with flags", () => {
  test.each([
    [["--inputs_column=x", "--targets_column=y"], PAIRS],
    [["--inputs_column=x", "--label_column=3"], CLASSIFIED],
    [["--targets_column=x"], ENGLISH],
    [["--targets_template={x}"], ENGLISH],
  ])("%j needs no note", async (flags, train) => {
    expect(await readColumns({ id: COUNT, x: ENGLISH, y: GERMAN, z: MOOD }, ...flags)).toMatchObject({
      train,
      notes: "",
    });
  });

  test("what they leave open is guessed", async () => {
    const columns = { id: COUNT, x: ENGLISH, y: MOOD };
    expect((await readColumns(columns, "--label_column=y")).train).toEqual(CLASSIFIED);
    expect((await readColumns(columns, "--inputs_column=x")).train).toEqual(CLASSIFIED);
    await expect(readColumns({ id: COUNT, x: ENGLISH }, "--inputs_column=x")).rejects.toThrow(/not clear/);
  });
});

describe("classes", () => {
  const parquet = (name: string) => readFileSync(new URL(`parquet/${name}.parquet`, import.meta.url));

  test("1 and 1.0 are one", async () => {
    const { own } = await readFrom({ "a.csv": "text,label\na,1\nb,1.0\nc,10.0\nd,2" }, "--from=a.csv");
    expect(own.classLabels).toEqual(["1", "2", "10"]);
  });

  test("Hugging Face's keep their names and their ids, and -1 is none", async () => {
    const files = { "d/train.parquet": parquet("labelled"), "d/test.parquet": parquet("unlabelled") };
    const read = await readFrom(files, "--from=d");
    expect(read.own.classLabels).toEqual(["wet", "dry", "icy"]);
    expect(read.train).toEqual([
      ["sun", { label: "dry" }],
      ["rain", { label: "wet" }],
    ]);
    expect([read.test, read.notes]).toEqual([undefined, expect.stringContaining("no label but -1")]);
    await expect(readFrom(files, "--from=d", "--test_from=d/test.parquet")).rejects.toThrow(
      /--test_from gives no examples/,
    );

    const asText = await readFrom(files, "--from=d", "--targets_template={text} is {label}");
    expect(asText.train).toEqual(["sun is dry", "rain is wet"]);
  });

  test("--encoding is said to have no effect on Parquet", async () => {
    const { notes } = await readFrom({ "a.parquet": parquet("labelled") }, "--from=a.parquet", "--encoding=latin1");
    expect(notes).toContain("--encoding has no effect on Parquet");
  });

  test("without names, a test set of nothing but -1 shifts no id either", async () => {
    const read = await readFrom(
      { "d/train.csv": "text,label\na,0\nb,1", "d/test.csv": "text,label\nc,-1" },
      "--from=d",
    );
    expect([read.own.classLabels, read.test]).toEqual([["0", "1"], undefined]);
  });

  test("a file without the names is not mixed in without a word", async () => {
    const files = { "a.parquet": parquet("labelled"), "b.csv": "text,label\nsnow,2" };
    const { own, notes } = await readFrom(files, "--from=a.parquet", "--eval_from=b.csv");
    expect([own.classLabels, notes]).toEqual([["wet", "dry", "icy", "2"], expect.stringContaining("do not agree")]);
  });
});

describe("templates", () => {
  test("join columns, and their own text is kept to the letter", async () => {
    const columns = { en: ENGLISH.map((text) => ` ${text} `), more: GERMAN.map((de) => ({ de })) };
    const { train } = await readColumns(
      columns,
      "--inputs_template= {{{en}}} → {0}\n",
      "--targets_template={more.de} ",
    );
    expect(train).toEqual(PAIRS.map(([en, de]) => [` {${en}} → ${en}\n`, `${de} `]));
  });

  test("the column that is left is the targets or the class", async () => {
    const pairs = await readColumns({ de: GERMAN, en: ENGLISH }, "--inputs_template=to German: {en}");
    expect(pairs.train).toEqual(PAIRS.map(([en, de]) => [`to German: ${en}`, de]));
    const classes = await readColumns({ a: ENGLISH, b: GERMAN, label: MOOD }, "--inputs_template={a}|{b}");
    expect(classes.train).toEqual(PAIRS.map((pair, row) => [pair.join("|"), { label: MOOD[row] }]));
  });

  test("work on lines, parallel lines and class folders", async () => {
    const files = { "a.x": "Yes", "a.y": "Ja", "c/p/1.txt": "good", "c/q/1.txt": "bad" };
    const parallel = ["--from=a.x", "--targets_from=a.y"];
    expect((await readFrom(files, "--from=a.x", "--targets_template=<{text}>")).train).toEqual(["<Yes>"]);
    expect((await readFrom(files, ...parallel, "--inputs_template=say: {inputs}")).train).toEqual([["say: Yes", "Ja"]]);
    expect((await readFrom(files, ...parallel, "--targets_template={targets}!")).train).toEqual([["Yes", "Ja!"]]);
    expect((await readFrom(files, ...parallel, "--targets_template={inputs}={targets}")).train).toEqual(["Yes=Ja"]);
    expect((await readFrom(files, "--from=c", "--targets_template=is {label}")).train).toEqual([
      ["good", "is p"],
      ["bad", "is q"],
    ]);
  });

  test.each([
    [["--inputs_template={x"], /has a "\{" that belongs to no column/],
    [["--inputs_template={}"], /belongs to no column/],
    [["--targets_template={{x}}"], /names no column/],
    [["--targets_template={z}"], /no column "z"/],
    [["--inputs_template={x} {y}"], /With --inputs_template, pass --targets_column/],
    [["--inputs_template={x}", "--inputs_column=x"], /not both/],
    [["--targets_template={x}", "--label_column=y"], /not both/],
  ])("%j is refused", async (flags, message) => {
    await expect(readColumns({ x: ENGLISH, y: GERMAN }, ...flags)).rejects.toThrow(message);
  });

  test("any text, with its braces doubled, stands for itself", () => {
    const text = fc.string({ unit: fc.constantFrom("{", "}", "a", " ", "\n", "😀"), minLength: 1 });
    const escape = (literal: string) => literal.replace(/[{}]/g, "$&$&");
    const roundTrips = (before: string, after: string) => {
      expect(parseTemplate(`${escape(before)}{x}${escape(after)}`, "t")).toEqual([before, { column: "x" }, after]);
    };
    fc.assert(fc.property(text, text, roundTrips));
  });

  test.each([
    ["a.jsonl", ["--targets_template=<{text}>"]],
    ["kind=x/a.jsonl", ["--inputs_template={kind}: {text}", "--label_column=kind"]],
  ])("a large file is still read in ranges: %s", async (name, flags) => {
    const records = Array.from({ length: 1200 }, (_, index) => ({ text: `${index} ${"word ".repeat(200)}end` }));
    const { own } = await describeIn(scratch({ [name]: jsonLines(records) }), [`--from=${name}`, ...flags]);
    const byRanges = await cellsByRanges(readSamples(own.train, own), 300_000);
    expect(byRanges!.ranges).toBeGreaterThan(2);
    const cellsOf = ({ text }: { text: string }) => (name === "a.jsonl" ? `<${text}>` : `x|x: ${text}`);
    expect(byRanges!.cells.join("|") === records.map(cellsOf).join("|")).toBe(true);
  });

  test("a long one on short rows gives batches of a usual size", async () => {
    const rows = Array.from({ length: 3000 }, (_, index) => String(index));
    const prefix = "é".repeat(2000);
    const source = rearrange(readLines(file("a.txt", lines(rows))).as("x"), { y: [prefix, 0] });
    expect((await collect(source.batches())).map(({ bytes }) => bytes.length < 5e6)).toEqual([true, true, true]);
    expect(await allCells(source)).toEqual(rows.map((row) => prefix + row));
  });
});

test("further columns are passed on under their own keys", async () => {
  const { own } = await readColumns({ id: COUNT, x: ENGLISH, y: GERMAN }, "--inputs_template=> {x}");
  const [first] = await collect(readSamples(own.train, { ...own, extraColumns: { row: "id" } }));
  expect(first).toEqual({ inputs: `> ${ENGLISH[0]}`, targets: GERMAN[0], row: "0" });
});
