// `--from`, from the command line, judged by the decoded examples.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { SubwordTextEncoder } from "t2t-ts";
import { describe, expect, test } from "vitest";
import { nameFromPath } from "../../src/own-files/output-name.js";
import { readShards } from "../datasets.js";
import { ROOT, datagen } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";

const sorted = (examples: object[]) => examples.map((example) => JSON.stringify(example)).sort();

async function make(files: Record<string, string | Uint8Array>, flags: string[], input?: string, cwd = scratch(files)) {
  const run = await datagen(["--data_dir=out", "--tmp_dir=tmp", "--json", ...flags], { cwd, input });
  if (run.status !== 0) return { ...run, cwd };
  const summary = JSON.parse(run.stdout);
  const { features, vocabulary } = JSON.parse(readFileSync(join(cwd, "out", summary.manifest), "utf8"));
  const decode = (name: string, ids: number[]) =>
    features[name].labels?.[ids[0]] ??
    SubwordTextEncoder.load(join(cwd, "out", vocabulary.file)).decode(ids, { stripExtraneous: true });
  const examples = (split = "") =>
    sorted(
      readShards(join(cwd, "out"), `${summary.problem}-${split}`).map((example) =>
        Object.fromEntries(Object.entries(example).map(([name, ids]) => [name, decode(name, ids)])),
      ),
    );
  return { ...run, cwd, summary, features, examples };
}

const ROWS = [
  ["The café is closed, “sadly”", "Das Café ist für heute geschlossen"],
  ["null", "007"],
  ["NA", "1e3"],
  ["Good night", "Schöne Grüße"],
];
const PAIRS = sorted(ROWS.map(([inputs, targets]) => ({ inputs, targets })));
const table = (header: string, separator = ",", end = "\n") =>
  [
    header,
    ...ROWS.map((row) => row.map((cell) => (cell.includes(separator) ? `"${cell}"` : cell)).join(separator)),
  ].join(end);
const side = (column: number, end = "\n") => ROWS.map((row) => row[column]).join(end);
const COLUMNS = ["--inputs_column=en", "--targets_column=de"];

describe("text to text", () => {
  test.each([
    ["named columns", { "a.csv": table("en,de") }, ["--from=a.csv", ...COLUMNS]],
    ["just two columns", { "a.csv": table("english,german") }, ["--from=a.csv"]],
    [
      "two columns whose names give the order",
      { "a.csv": `target,source\n${ROWS.map(([en, de]) => `${de},"${en}"`).join("\n")}` },
      ["--from=a.csv"],
    ],
    ["two columns and no header", { "a.tsv": table("", "\t").slice(1) }, ["--from=a.tsv"]],
    [
      "inputs and targets among others",
      { "a.jsonl": ROWS.map(([inputs, targets], id) => JSON.stringify({ id, targets, inputs })).join("\n") },
      ["--from=a.jsonl"],
    ],
    [
      "a JSON array",
      {
        "a.json": JSON.stringify(
          ROWS.map(([en, de]) => ({ en, de })),
          null,
          1,
        ),
      },
      ["--from=a.json", ...COLUMNS],
    ],
    [
      "a spreadsheet's file",
      { "a.csv": iconv.encode(`sep=;\r\n${table(" EN ;De", ";", "\r\n")}\r\n;\r\n`, "windows-1252") },
      ["--from=a.csv", ...COLUMNS],
    ],
    [
      "UTF-16 text with a title",
      { "a.txt": iconv.encode(`\ufeffPhrases\r\n\r\n${table("en\tde", "\t", "\r\n")}`, "utf16le") },
      ["--from=a.txt", ...COLUMNS],
    ],
    [
      "a folder, gzipped, with a README",
      {
        "a/1.csv.gz": gzipSync(table("en,de").split("\n").slice(0, 3).join("\n")),
        "a/2.csv": `de,en\n1e3,NA\n${ROWS[3].toReversed()}`,
        "a/README.md": "x",
      },
      ["--from=a"],
    ],
    [
      "parallel files",
      { "a.en": `\ufeff${side(0, "\r")}`, "a.de": iconv.encode(side(1, "\r\n"), "latin1") },
      ["--from=a.en", "--targets_from=a.de"],
    ],
  ])("from %s", async (_, files, flags) => {
    const { examples, summary, stderr } = await make(files, flags);
    expect(examples?.() ?? stderr).toEqual(PAIRS);
    expect(summary).toMatchObject({
      problem: "a",
      splits: { train: { examples: 3, shards: 1 }, eval: { examples: 1 } },
    });
  });

  test("what was assumed is said, and what is unclear is refused", async () => {
    expect((await make({ "a.csv": table("english,german") }, ["--from=a.csv"])).stderr).toContain(
      'column "english" is the inputs and column "german" the targets',
    );
    expect((await make({ "a.csv": "x,y,z\n1,2,3" }, ["--from=a.csv", "--header"])).stderr).toMatch(
      /not clear which columns.*"x", "y", "z"/,
    );
  });
});

describe("classes", () => {
  const REVIEWS = sorted([
    { inputs: "bad", targets: "neg" },
    { inputs: "fine", targets: "pos" },
    { inputs: "good", targets: "pos" },
  ]);
  test.each([
    [
      { "r.csv": "id,text,mood\n1,good,pos\n2,bad,neg\n3,fine,pos" },
      ["--from=r.csv", "--inputs_column=text", "--label_column=mood"],
    ],
    [{ "r.csv": "label,text\npos,good\nneg,bad\npos,fine" }, ["--from=r.csv"]],
    [{ "r/pos/1.txt": "good\n", "r/pos/2.txt": "fine", "r/neg/1.txt": "bad", "r/urls.txt": "x" }, ["--from=r"]],
  ])("keep their names: %j", async (files, flags) => {
    const { examples, features } = await make(files, flags);
    expect([examples(), features.targets.labels]).toEqual([REVIEWS, ["neg", "pos"]]);
  });

  test("numbers are in order, an eval-only class counts, and an empty label is a broken row", async () => {
    const files = { "a.csv": 'text,label\n"a\na",10\n\nb, \nc,9', "b.csv": "text,label\nd,-1" };
    expect((await make(files, ["--from=a.csv"])).stderr).toMatch(/a\.csv, line 5: the label is empty/);
    const { features, summary } = await make(files, ["--from=a.csv", "--eval_from=b.csv", "--on_error=skip"]);
    expect([features.targets.labels, summary.dropped]).toEqual([["-1", "9", "10"], { "empty label": 1 }]);
  });
});

test("plain text, also from stdin, makes a language model; an added file is noticed", async () => {
  const lines = (...all: string[]) => sorted(all.map((targets) => ({ targets })));
  const piped = await make(
    {},
    ["--from=-", "--problem=piped", "--eval_fraction=0", "--num_shards=2"],
    "one, two\nthree",
  );
  expect([piped.examples(), piped.summary.splits]).toEqual([
    lines("one, two", "three"),
    { train: expect.objectContaining({ shards: 2 }) },
  ]);

  const { cwd } = await make({ "My Books/1.txt": "a\nb" }, ["--from=My Books/*.txt"]);
  expect((await make({}, ["--from=My Books/*.txt"], "", cwd)).summary).toMatchObject({
    problem: "my_books",
    generated: false,
  });
  writeFiles(cwd, { "My Books/2.txt": "c" });
  expect((await make({}, ["--from=My Books/*.txt"], "", cwd)).examples()).toEqual(lines("a", "b", "c"));
});

test.each([
  [{ "pos/1.txt": "good", "neg/1.txt": "bad" }, ["--from=."]],
  [{ "1.txt": "a\nb" }, ["--from=**"]],
  [{ "out/1.txt": "a\nb" }, ["--from=out"]],
])("our own output is no input: %j", async (files, flags) => {
  const { cwd } = await make(files, flags);
  const { summary, stderr } = await make({}, flags, "", cwd);
  expect(summary ?? stderr).toMatchObject({ generated: false });
});

test("several files are read side by side, into the order of one", async () => {
  const rows = Array.from({ length: 30 }, (_, i) => `${JSON.stringify({ text: `line ${i}` })}\n`);
  const files = {
    "all.jsonl": rows.join(""),
    "p/1.jsonl.gz": gzipSync(rows.slice(0, 7).join("")),
    "p/2.jsonl.gz": gzipSync(rows.slice(7).join("")),
  };
  const flags = ["--problem=p", "--max_samples_for_vocab=10"];
  const [one, two] = [await make(files, ["--from=all.jsonl", ...flags]), await make(files, ["--from=p", ...flags])];
  expect(readShards(join(two.cwd, "out"))).toEqual(readShards(join(one.cwd, "out")));
  const stage = (name: string) => datagen(["--from=p", "--tmp_dir=tmp", `--stage=${name}`], { cwd: two.cwd });
  await stage("plan");
  expect((await stage("read")).stderr).toContain("did 2 of 2 units");
});

test("a test split comes from its files, and eval from a share of the training files", async () => {
  const texts = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => `line ${from + i}`);
  const files = { "d/train.txt": texts(0, 20).join("\n"), "d/test.txt": texts(20, 23).join("\n") };
  const { summary, examples, stderr } = await make(files, ["--from=d", "--targets_template=> {text} "]);
  expect(summary?.splits ?? stderr).toMatchObject({ train: { examples: 18 }, eval: { examples: 2 } });
  expect(examples("test")).toEqual(sorted(texts(20, 23).map((text) => ({ targets: `> ${text} ` }))));
});

test("every dropped record is counted by its reason", async () => {
  const files = {
    "a.jsonl": ['"a"', '"a"', '"held"', "{", `"${"b ".repeat(30)}"`, '"c"']
      .map((text) => `{"text":${text}}`)
      .join("\n"),
    "e.jsonl": '{"text":"held"}',
  };
  expect((await make(files, ["--from=a.jsonl"])).stderr).toMatch(/a\.jsonl, line 4: /);
  const { summary, examples } = await make(files, [
    "--from=a.jsonl",
    "--eval_from=e.jsonl",
    "--dedupe",
    "--max_length=20",
    "--on_error=skip",
  ]);
  expect(summary.dropped).toEqual({ duplicate: 1, "also in eval": 1, "longer than 20 ids": 1, "broken JSON": 1 });
  expect(examples("train")).toEqual(sorted([{ targets: "a" }, { targets: "c" }]));
});

test("Parquet makes pairs, and classes from a nested column", async () => {
  const parquet = (name: string) => ({ "a.parquet": readFileSync(join(ROOT, `test/sources/parquet/${name}.parquet`)) });
  const [pairs, classes] = await Promise.all([
    make(parquet("snappy"), ["--from=a.parquet"]),
    make(parquet("types"), ["--from=a.parquet", "--inputs_column=translation.de", "--label_column=flag"]),
  ]);
  expect(pairs.examples()).toEqual(
    sorted([0, 1, 2, 3, 4].map((n) => ({ inputs: `row ${n} of the café`, targets: `Zeile ${n} 😀` }))),
  );
  expect(classes.examples()).toEqual(
    sorted([
      { inputs: "Katze", targets: "true" },
      { inputs: "Hund", targets: "false" },
    ]),
  );
});

test("a given vocabulary is copied, of either kind", async () => {
  const cwd = scratch({ "a.txt": "the cat\nthe dog", words: "<pad>\n<EOS>\n<unk>\nthe\ncat\n" });
  const given = await SubwordTextEncoder.buildFromText(["other text"], { minCount: 1 });
  given.save(join(cwd, "given"));
  const { summary } = await make({}, ["--from=a.txt", "--vocab_file=given"], "", cwd);
  expect(SubwordTextEncoder.load(join(cwd, "out", summary.vocabulary.file)).subtokens).toEqual(given.subtokens);
  await make({}, ["--from=a.txt", "--vocab_file=words"], "", cwd);
  expect(sorted(readShards(join(cwd, "out")))).toEqual(sorted([{ targets: [3, 4, 1] }, { targets: [3, 2, 1] }]));
  expect(readdirSync(join(cwd, "out")).filter((name) => name.startsWith("vocab"))).toEqual(["vocab.a.tokens"]);
});

test.each([
  [{ "a.txt": "" }, ["--from=a.txt"], /no examples at all/],
  [{ "a.csv": "en,de\n" }, ["--from=a.csv", ...COLUMNS], /no examples at all/],
  [{ "a.txt": Buffer.concat([Buffer.from("é ü ö\nä ß\nb"), Buffer.of(0xff)]) }, ["--from=a.txt"], /a\.txt, line 3: /],
  [{ "a.csv": table("en,fr") }, ["--from=a.csv", ...COLUMNS], /"de".*"en", "fr"/],
  [
    { "a.jsonl": '{"text":"a","label":"x"}\n\n{"text":"b","label":" "}' },
    ["--from=a.jsonl"],
    /line 3: the label is empty/,
  ],
  [{ "d/a.csv": "a,b", "d/b.txt": "x" }, ["--from=d"], /two kinds/],
  [
    { "1.en": "a", "2.en": "b", "1.de": "c" },
    ["--from=*.en", "--targets_from=*.de"],
    /2 files of inputs but 1 file of targets/,
  ],
  [{ "a.txt": "a b\na b" }, ["--from=a.txt", "--max_length=1"], /no examples at all \(2 dropped: longer than 1 ids\)/],
  [{ "a.txt": "a" }, ["--from=a.txt", "--eval_from=a.txt", "--dedupe"], /no training text.*1 dropped: also in eval/],
  [{}, ["--from", "a.txt", "b.txt"], /b\.txt\. Put a glob in quotes/],
  [{}, ["--from=none*.txt"], /none\*\.txt/],
  [{ "a.txt": "a" }, ["--from=a.txt", "--eval_fraction=10"], /--eval_fraction takes a number from 0 up to 1/],
  [{ "a.txt": "a" }, ["--from=a.txt", "--problem=../a"], /--problem names the output/],
])("a mistake is named: %#", async (files, flags, message) => {
  const { status, stderr } = await make(files, flags);
  expect([status === 0, stderr]).toEqual([false, expect.stringMatching(message)]);
});

test("the name comes from the file", () => {
  const paths = ["x/Reviews 2024.train.csv.gz", "x/pairs/*/part-?.tsv", "x/données.txt", "x/old_copy.csv", "-"];
  expect(paths.map(nameFromPath)).toEqual(["reviews_2024", "pairs", "données", "old_copy_data", "data"]);
});
