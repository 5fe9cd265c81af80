import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Text2ClassProblem, Text2TextProblem } from "../../src/problem/kinds/text-kinds.js";
import { readClassFolders } from "../../src/sources/class-folders.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { readTable } from "../../src/sources/tables/table.js";
import { ROOT } from "../run.js";
import { scratch } from "../scratch.js";
import { generateHere } from "../seams/in-process.js";
import { asSamples, clean, jsonLines, textProblem } from "./helpers.js";

/** Drops each text that starts with "drop". The files below go on with the line that the text starts in. */
const marked = (sample) => ((sample.inputs ?? sample.targets).startsWith("drop") ? "marked" : sample);

/** `row` is given the text, and returns its lines. A large file has over 2 MB, so that it is read in ranges. */
function content(row: (text: string, at: number) => string, { head = "", rows = 60, padding = 0 } = {}) {
  let text = head;
  let line = head.split("\n").length;
  for (let at = 0; at < rows; at++) {
    const lines = row(`${at % 3 === 0 ? "drop" : "keep"} ${line} ${"x".repeat(padding)}`, at);
    text += lines;
    line += lines.split("\n").length - 1;
  }
  return text;
}

const LARGE = { rows: 60, padding: 36_000 };
const line = (text: string) => `${text}\n`;
const jsonRow = (text: string, at: number) =>
  `{"t":"${text}"}\n${["", "\n", "", "", '{"t":\n', '{"t":null}\n', ""][at % 7]}`;
const csvRow = (text: string, at: number) => (at % 4 ? `${at},${text}\n` : `${at},"${text}\nmore"\n\n`);
const lines = (path: string) => readLines(path).as("targets");
const table = (path: string) => readTable(path, { columns: { targets: "t" }, onError: "skip" });

describe("each dropped sample has its file and line", () => {
  test.each([
    ["a.txt", content(line, LARGE), lines],
    ["a.txt.gz", gzipSync(content(line, LARGE)), lines],
    [
      "broken.txt",
      Buffer.from(
        content((text) => `${text}\n\xff\n`),
        "latin1",
      ),
      (path) => readLines(path, { encoding: "utf-8", onError: "skip" }).as("targets"),
    ],
    [
      "paragraphs.txt",
      content((text) => `${text}\nmore\n\n`),
      (path) => readLines(path, { unit: "paragraph" }).as("targets"),
    ],
    ["small.jsonl", content(jsonRow), table],
    ["large.jsonl", content(jsonRow, LARGE), table],
    ["a.json", `${content((text) => `{"t":"${text}",\n"u":1},\n`, { head: "[\n" })}{"t":""}]`, table],
    ["small.csv", content(csvRow, { head: "id,t\n" }), table],
    ["large.csv", content(csvRow, { head: "id,t\n", ...LARGE }), table],
  ])("%s", async (name, bytes, read) => {
    const path = join(scratch({ [name]: bytes }), name);
    const { dropped } = await clean(
      textProblem(() => read(path), { steps: [marked] }),
      { workers: 4 },
    );
    expect(dropped.length).toBe(20);
    expect(dropped.map(({ file, line }) => [file, line])).toEqual(
      dropped.map(({ text }) => [path, Number(text.split(" ")[1])]),
    );
  });

  test("parallel files, past pairs that the reader left out", async () => {
    const root = scratch({ en: "\ndrop 2\nkeep\ndrop 4\ndrop 5\n", de: "a\nb\nc\n\ne\n" });
    const read = () => readParallelText(join(root, "en"), join(root, "de"), { dropEmpty: true });
    const { dropped } = await clean(textProblem(read, { steps: [marked] }, Text2TextProblem));
    expect(dropped.map(({ line, text }) => [line, text])).toEqual([
      [2, { inputs: "drop 2", targets: "b" }],
      [5, { inputs: "drop 5", targets: "e" }],
    ]);
  });

  test("class folders, and a table with empty labels", async () => {
    const root = scratch({ "in/a/1.txt": "keep", "in/b/2.txt": "drop", "t.csv": "t,l\ndrop,\nkeep,a\ndrop,b\n" });
    const settings = { steps: [marked], classLabels: ["a", "b"] };
    const droppedFrom = async (read) => (await clean(textProblem(read, settings, Text2ClassProblem))).dropped;
    const common = { step: "marked", reason: "marked", split: "train", text: "drop", columns: { label: "b" } };
    expect(await droppedFrom(() => readClassFolders(join(root, "in")))).toEqual([
      { ...common, file: join(root, "in/b/2.txt") },
    ]);
    const options = { columns: { inputs: "t", label: "l" }, label: "label", onError: "skip" };
    expect(await droppedFrom(() => readTable(join(root, "t.csv"), options))).toEqual([
      { ...common, file: join(root, "t.csv"), line: 4 },
    ]);
  });

  test("Parquet has rows, and a file below the current folder is named from there", async () => {
    let seen = 0;
    const third = (sample) => (++seen === 3 ? "third" : sample);
    const read = () => readTable(join(ROOT, "test/sources/parquet/snappy.parquet"), { columns: { targets: 0 } });
    const { dropped } = await clean(textProblem(read, { steps: [third] }));
    expect(dropped).toMatchObject([{ file: join("test/sources/parquet/snappy.parquet"), row: 3 }]);
  });

  test("a generator's samples have their part and number, and those over maxLength are listed too", async () => {
    const settings = { parts: () => ["keep", "drop"], steps: [marked], maxLength: 10 };
    const { dropped } = await clean(textProblem(({ part }) => asSamples(["a", part, "far too long"]), settings));
    expect(dropped.map(({ step, reason, part, sample }) => [step, reason, part, sample])).toEqual([
      ["max_length", "longer than 10 ids", 1, 3],
      ["marked", "marked", 2, 2],
      ["max_length", "longer than 10 ids", 2, 3],
    ]);
  });
});

test("the file is written for data that is current, and replaces only an earlier list", async () => {
  const root = scratch({ "in.txt": "a\nb\na\n", "notes.txt": "mine" });
  const problem = textProblem(() => lines(join(root, "in.txt")), { dedupe: true });
  const generate = (options = {}) =>
    generateHere(problem, { dataDir: join(root, "data"), tmpDir: join(root, "tmp"), ...options });
  await generate();
  const written = () => statSync(join(root, "data/texts.manifest.json")).mtimeMs;
  const before = written();
  const dropped = join(root, "new/dropped.jsonl");
  for (const _ of ["absent", "present"]) expect((await generate({ dropped })).generated).toBe(false);
  expect([jsonLines(dropped), written()]).toMatchObject([[{ line: 3, kept: { line: 1 } }], before]);

  await expect(generate({ dropped: join(root, "notes.txt") })).rejects.toThrow(/is no earlier list/);
  await expect(generate({ dropped: root })).rejects.toThrow(/is no ordinary file/);
  await expect(generate({ dropped: join(root, "in.txt"), force: true })).rejects.toThrow(/is one of the inputs/);
  expect(readFileSync(join(root, "in.txt"), "utf8")).toBe("a\nb\na\n");
  rmSync(dropped);
  await generate();
  expect(existsSync(dropped)).toBe(false);
});
