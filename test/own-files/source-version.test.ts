// Data that the first release made with `--from` stays current, unless that release misread the files.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sourceVersionOf } from "../../src/own-files/source-version.js";
import { scratch } from "../scratch.js";
import { MOODS, PAIRS, describeIn, jsonLines, lines, type Files } from "./helpers.js";

const FILES = {
  "a.txt": "one\r\ntwo\r\n",
  "b.txt": "eins\nzwei\n",
  "a.csv": lines(["English,German", ...PAIRS]),
  "a.tsv": lines(PAIRS, "\t"),
  "tabs.txt": lines(PAIRS, "\t"),
  "a.jsonl": jsonLines(MOODS.map(([text, label]) => ({ label, text }))),
  "c/p/1.txt": "good\rgood",
  "c/q/1.txt": "bad",
};

const linesOf = (name: string) => `{"layout":"lines","paths":["@/${name}"]}`;
const tableOf = (name: string) => `{"layout":"table","paths":["@/${name}"]}`;
const PARALLEL = '{"layout":"parallel","paths":["@/a.txt"],"targets":["@/b.txt"]}';
const BY_NAME = '{"inputs":"English","targets":"German"}';

/** The version in a manifest of release 0.1, and ours. `hashed` is what that release hashed, with @ for the folder. */
async function versions(files: Files, flags: string[], hashed: string) {
  const folder = scratch(files);
  const placed = hashed.replace(/"@\/([^"]*)"/g, (_, name) => JSON.stringify(join(folder, name)));
  const hash = createHash("sha256").update(placed).digest("hex").slice(0, 8);
  const released = `${flags[0].replace("--from=", "")} (${hash})`;
  const { own } = await describeIn(folder, flags);
  return { released, now: await sourceVersionOf(own, released), fresh: await sourceVersionOf(own, undefined), own };
}

test.each([
  [["--from=a.txt"], `[${linesOf("a.txt")},null,null,{},null]`],
  [["--from=a.txt", "--unit=line", "--trim"], `[${linesOf("a.txt")},null,null,{},null]`],
  [["--from=a.txt", "--eval_from=b.txt"], `[${linesOf("a.txt")},${linesOf("b.txt")},null,{},null]`],
  [["--from=a.txt", "--targets_from=b.txt"], `[${PARALLEL},null,null,{},null]`],
  [["--from=c"], '[{"layout":"classes","folder":"@/c"},null,null,{},null]'],
  [["--from=a.csv"], `[${tableOf("a.csv")},null,${BY_NAME},{},null]`],
  [
    ["--from=a.csv", "--delimiter=,", "--header"],
    `[${tableOf("a.csv")},null,${BY_NAME},{"header":true,"delimiter":","},null]`,
  ],
  [["--from=a.csv", "--targets_column=1"], `[${tableOf("a.csv")},null,{"targets":"German"},{},null]`],
  [
    ["--from=a.csv", "--targets_column=0", "--inputs_column=german"],
    `[${tableOf("a.csv")},null,{"inputs":"german","targets":0},{},null]`,
  ],
  [["--from=a.tsv"], `[${tableOf("a.tsv")},null,{"inputs":0,"targets":1},{},null]`],
  [["--from=tabs.txt", "--inputs_column=1"], `[${tableOf("tabs.txt")},null,{"inputs":1,"targets":0},{},null]`],
  [["--from=a.jsonl"], `[${tableOf("a.jsonl")},null,{"inputs":"text","label":"label"},{},null]`],
])("%j keeps its version", async (flags, hashed) => {
  const { released, now, fresh } = await versions(FILES, flags, hashed);
  expect(now).toBe(released);
  expect(fresh).toBe(released.replace(")", ", reading 2)"));
});

test.each([
  [
    "a carriage return in a line",
    { "a.txt": "one\ntwo\rthree\n" },
    ["--from=a.txt"],
    `[${linesOf("a.txt")},null,null,{},null]`,
  ],
  [
    "one in the targets",
    { "b.txt": "eins\nzw\rei\n" },
    ["--from=a.txt", "--targets_from=b.txt"],
    `[${PARALLEL},null,null,{},null]`,
  ],
  [
    "a repeated header",
    { "a.csv": FILES["a.csv"].repeat(2) },
    ["--from=a.csv"],
    `[${tableOf("a.csv")},null,${BY_NAME},{},null]`,
  ],
  ["a table that was read as lines", {}, ["--from=tabs.txt"], `[${linesOf("tabs.txt")},null,null,{},null]`],
  ["a new flag", {}, ["--from=a.txt", "--trim=false"], `[${linesOf("a.txt")},null,null,{},null]`],
])("%s changes the version, once", async (_, changed, flags, hashed) => {
  const { released, now, own } = await versions({ ...FILES, ...changed }, flags, hashed);
  expect(now).not.toBe(released);
  expect(await sourceVersionOf(own, now)).toBe(now);
});

test("each flag that changes the examples changes the version", async () => {
  const folder = scratch(FILES);
  const variations = [
    [],
    ["--no-trim"],
    ["--unit=file"],
    ["--unit=paragraph"],
    ["--test_from=b.txt"],
    ["--targets_template={text}!"],
    ["--targets_template={text}?"],
  ];
  const all = new Set<string>();
  for (const flags of variations) {
    const { own } = await describeIn(folder, ["--from=a.txt", ...flags]);
    all.add(await sourceVersionOf(own, undefined));
  }
  expect(all.size).toBe(variations.length);
});
