// Cleaning with real threads and processes.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Text2SelfProblem, generateData, overrides, readLines } from "t2t-ts";
import { expect, test } from "vitest";
import { snapshot } from "../datasets.js";
import { datagen, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { freshWords, jsonLines } from "./helpers.js";

/** Every fifth line is nearly the line 1,001 before it, and every seventh is short. Together they fill several ranges. */
const LINES = Array.from({ length: 3000 }, (_, at) => {
  if (at % 7 === 0) return `short <b>${at}</b>`;
  return at % 5 === 0 && at > 1001 ? `${freshWords(90, at - 1001).join(" ")} again` : freshWords(90, at).join(" ");
});
const FILES = { "in.txt": LINES.join("\n"), "test.txt": LINES[2] };

const PROBLEM = `
import { Text2SelfProblem, overrides, readLines, registerProblem } from "t2t-ts";
const noThrees = (sample) => (/^w\\d*3x/.test(sample.targets) ? "a three" : sample);
class Cleaned extends Text2SelfProblem {
  vocabType = "character";
  datasetSplits = [{ split: "train", shards: 2 }];
  filters = ["normalize", "length:min_words=3"];
  steps = [noThrees];
  nearDedupe = true;
  decontaminate = ["test.txt"];
  generateSamples() { return readLines("in.txt").as("targets"); }
}
registerProblem(overrides("filters", "steps", "nearDedupe", "decontaminate")(Cleaned));
`;

test("one thread and a job array write the same data and the same list", async () => {
  const [local, array] = [1, 2].map(() => scratch({ ...FILES, "problems/cleaned.js": PROBLEM }));
  const common = [
    "--t2t_usr_dir=problems",
    "--problem=cleaned",
    "--data_dir=data",
    "--tmp_dir=tmp",
    "--dropped=out.jsonl",
  ];
  const run = async (cwd: string, ...flags: string[]) => {
    const { status, stdout, stderr } = await datagen([...common, ...flags], { cwd });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const summary = await run(local, "--num_concurrent_processes=1");
  expect(summary).toContain("length: dropped 429 (14.3%), left 2,571\n                429: too few words");
  expect(summary).toContain("1: overlaps test.txt");

  const stages = await run(array, "--stage=plan", "--num_tasks=3");
  for (const stage of stages.trim().split(" ")) await run(array, `--stage=${stage}`);
  expect(snapshot(join(array, "data"))).toEqual(snapshot(join(local, "data")));
  const [first, second] = [local, array].map((folder) => jsonLines(join(folder, "out.jsonl")));
  expect(second).toEqual(first);
  expect(first.every(({ file, line, text }) => file === "in.txt" && LINES[line - 1] === text)).toBe(true);
  expect(new Set(first.map(({ step }) => step))).toEqual(
    new Set(["length", "decontaminate", "noThrees", "near_dedupe"]),
  );
});

test("a program's own steps run though no other thread can load them", async () => {
  const root = scratch(FILES);
  const least = 20;
  class Local extends Text2SelfProblem {
    vocabType = "character";
    steps = [(sample) => (sample.targets.length < least ? "short" : sample)];
    generateSamples() {
      return readLines(join(root, "in.txt")).as("targets");
    }
  }
  const { manifest } = await generateData(overrides("steps")(Local), {
    dataDir: join(root, "data"),
    tmpDir: join(root, "tmp"),
    workers: 2,
  });
  expect(manifest.dropped).toEqual({ short: 429 });
});

test("a dry run on a sample comes close to the real size, and leaves nothing behind", async () => {
  const text = Array.from({ length: 12_000 }, (_, at) => (at < 3000 ? "x".repeat(1000) : "word ".repeat(200))).join(
    "\n",
  );
  const cwd = scratch({ "in.txt": text });
  const flags = ["--from=in.txt", "--vocab_type=character", "--eval_fraction=0", "--data_dir=data", "--tmp_dir=tmp"];
  const { stdout } = await datagen([...flags, "--filter=length:min_words=2", "--dry_run", "--json"], { cwd });
  const { tried, samples, precision, splits, cleaning } = JSON.parse(stdout);
  expect([precision, tried < 10_000, cleaning.samples]).toEqual(["about", true, tried]);
  expect(samples / 12_000).toBeCloseTo(1, 1);
  expect(splits.train.examples / 9000).toBeCloseTo(1, 1);
  expect(splits.train.bytes / (9000 * 1040)).toBeCloseTo(1, 1);
  expect([existsSync(join(cwd, "data")), readdirSync(join(cwd, "tmp"))]).toEqual([false, []]);
});

test("the report shows the funnel with examples, or else what a filter would drop", async () => {
  const pairs = ["en,de", "one,eins", "two,zwei", "three,drei", "four,", "<i>five,<i>five", "six,sechs sechs sechs"];
  const cwd = scratch({ "pairs.csv": pairs.join("\n") });
  const reportAfter = async (...flags: string[]) => {
    const columns = ["--inputs_column=en", "--targets_column=de", "--eval_fraction=0", "--vocab_type=character"];
    await datagen(["--from=pairs.csv", "--tmp_dir=tmp", ...columns, ...flags], { cwd });
    expect(await t2t(["report"], { cwd })).toMatchObject({ status: 0 });
    return readFileSync(join(cwd, "report.html"), "utf8");
  };
  const plain = await reportAfter();
  expect(plain).toContain("--filter=parallel drops these");
  for (const title of ["An empty side", "One side is a copy of the other", "One side is over 3 times as long"])
    expect(plain).toContain(`<th>${title}</th><td>1 <small>16.7%`);

  const cleaned = await reportAfter("--filter=parallel");
  expect(cleaned).toContain("<th><bdi>parallel</bdi></th><td>3 <small>50.0%");
  expect(cleaned).toContain("&#60;i&#62;five");
  expect(cleaned).not.toMatch(/<i>five|drops these/);
});

test("--dropped has the line and the kept columns of a row that a template has rearranged", async () => {
  const rows = ['{"id":9007199254740993,"q":"a","a":"b"}', "", '{"id":2,"q":"a","a":"b"}'];
  const cwd = scratch({ "in.jsonl": rows.join("\n") });
  const flags = ["--from=in.jsonl", "--targets_template={q}: {a}", "--keep_columns=id", "--vocab_type=character"];
  const { stderr } = await datagen([...flags, "--tmp_dir=tmp", "--near_dedupe", "--dropped=out.jsonl"], { cwd });
  expect(existsSync(join(cwd, "out.jsonl")), stderr).toBe(true);
  const place = (line: number, id: string) =>
    `"split":"train","file":"in.jsonl","line":${line},"text":"a: b","columns":{"id":${id}}`;
  expect(readFileSync(join(cwd, "out.jsonl"), "utf8")).toBe(
    `{"step":"near_dedupe","reason":"near-duplicate",${place(3, "2")},"kept":{${place(1, "9007199254740993")}}}\n`,
  );
});
