import { join } from "node:path";
import { Text2ClassProblem, VocabType, generateData, readTable } from "t2t-ts";
import { expect, test } from "vitest";
import { problemOf, shards, snapshot } from "../datasets.js";
import { scratch } from "../scratch.js";

const ROWS = Array.from({ length: 1300 }, (_, n) => ({ text: ` ${n},\n${"word ".repeat(200)}`, label: "ab"[n % 2] }));
const JSON_LINES = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
const CSV = `text,label\n${ROWS.map(({ text, label }) => `"${text}",${label}\n`).join("")}`;

async function generate(files: Record<string, string>, workers: number, isInOrder = false) {
  const folder = scratch(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const source = () => readTable(paths, { columns: { inputs: "text", label: "label" } });
  const settings = { vocabType: VocabType.CHARACTER, classLabels: ["a", "b"], datasetSplits: shards(2, 1) };
  // A generator hides the reader from the pipeline, which then cannot cut its files.
  async function* inOrder() {
    yield* source();
  }
  const Tables = problemOf(Text2ClassProblem, "tables", settings, []);
  const problem = Object.assign(new Tables(), { generateSamples: isInOrder ? inOrder : source });
  const notices = new Set<string>();
  let readUnits = 0;
  const dataDir = scratch();
  await generateData(problem, {
    dataDir,
    tmpDir: scratch(),
    workers,
    onEvent(event) {
      if (event.type === "notice") notices.add(event.message);
      if (event.type === "progress" && event.stage === "read") readUnits = event.total;
    },
  });
  return { shards: Object.entries(snapshot(dataDir)).filter(([name]) => name.includes("-of-")), notices, readUnits };
}

test("tables that are read in ranges give the shards and notices of tables that are read in order", async () => {
  const files = { "1.jsonl": JSON_LINES + JSON_LINES, "2.csv": "text,label\nsmall,a\n", "3.csv": CSV };
  const inOrder = await generate(files, 1, true);
  const inRanges = await generate(files, 3);
  expect([inOrder.readUnits, inOrder.shards.length, inOrder.notices.size]).toEqual([1, 3, 1]);
  expect(inRanges.readUnits).toBeGreaterThan(3);
  expect(inRanges.shards).toEqual(inOrder.shards);
  expect(inRanges.notices).toEqual(inOrder.notices);
});

test("an error in a late range has the number of its sample in the whole split", async () => {
  const files = { "1.jsonl": `${JSON_LINES}\n${JSON_LINES}{"text":"x","label":"c"}\n` };
  await expect(generate(files, 2)).rejects.toThrow(/sample 2601, field "label"/);
});
