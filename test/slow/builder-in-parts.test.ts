import { readFileSync } from "node:fs";
import { join } from "node:path";
import { GeneratorBasedBuilder, builderFromDirectory, inParts } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { chaptersProject } from "../builder/chapters.js";
import { collect, scratch, writeFiles } from "../scratch.js";

const threads = (count: number) => [`--num_concurrent_processes=${count}`, "--num_shards=3"];

let ofWholeSplit: Record<string, string> | undefined;
async function expected() {
  if (ofWholeSplit) return ofWholeSplit;
  const whole = chaptersProject();
  expect(await whole.run(threads(1), { FAULT: "whole" })).toMatchObject({ status: 0 });
  expect(new Set(whole.calls().map(([, thread]) => thread))).toEqual(new Set([0]));
  ofWholeSplit = whole.data();
  return ofWholeSplit;
}

test("parts on three threads give the bytes of a split that is generated whole, and their inputs count", async () => {
  const parted = chaptersProject();
  expect(await parted.run(threads(3))).toMatchObject({ status: 0 });
  expect(parted.calls().filter(([, thread]) => thread > 0)).toHaveLength(20);
  expect(parted.data()).toEqual(await expected());
  const manifest = JSON.parse(readFileSync(join(parted.cwd, "data/chapters/1.0.0/chapters.manifest.json"), "utf8"));
  expect(manifest.dropped).toEqual({ preface: 1, empty: 22 });

  writeFiles(parted.cwd, { "tmp/19.txt": "Another end.\n" });
  expect((await parted.run(threads(3))).stderr).toMatch(/Rebuilding, because .*19\.txt/);
});

test("a job array shares the parts out, and a later run does only those that are left", async () => {
  const project = chaptersProject();
  const { stdout } = await project.run(["--stage=plan", "--num_tasks=2", "--num_shards=3"]);
  expect(stdout).toBe("build parts fingerprint sort publish\n");
  await project.run(["--stage=build", "--task_id=0"]);
  await project.run(["--stage=parts", "--task_id=1"]);
  const chapters = () => project.calls().map(([chapter]) => chapter);
  const first = chapters();
  expect(first).toHaveLength(10);
  expect((await project.run(threads(2))).stderr).toContain("Resuming");
  expect([...first, ...chapters()].sort((a, b) => a - b)).toEqual([...Array(20).keys()]);
  expect(project.data()).toEqual(await expected());
});

test.each([
  ["failure", /split train, part 15 \(15\): generateExamples failed.*torn page/],
  ["duplicate", /the key "1\/1" is a duplicate/],
  ["other parts", /gave other parts for the split train when it was called again/],
  ["late labels", /must set its labels and vocabularies in splitGenerators/],
])("the fault %s is refused", async (FAULT, message) => {
  expect(await chaptersProject().run(threads(2), { FAULT })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

test("--max_cases takes the first examples of the first parts", async () => {
  const project = chaptersProject();
  await project.run(["--max_cases=5"]);
  const { splits } = builderFromDirectory(join(project.cwd, "data/chapters/1.0.0")).info;
  expect([splits.train.numExamples, project.calls().map(([chapter]) => chapter)]).toEqual([5, [0, 1, 2, 1]]);
});

test("a builder that its caller made takes its parts in turn, and says so", async () => {
  class Squares extends GeneratorBasedBuilder {
    info() {
      return { features: { n: "int32" } };
    }
    splitGenerators() {
      return { train: inParts(this.parts, (n) => [[n, { n: n * n }]]) };
    }
  }
  const make = (parts) => Object.assign(new Squares({ dataDir: scratch() }), { parts });
  const builder = make([2, 3]);
  const notices = [];
  await builder.downloadAndPrepare({ tmpDir: scratch(), workers: 2, onEvent: ({ message }) => notices.push(message) });
  expect((await collect(builder.asDataset({ split: "train" }))).map(({ n }) => n).sort()).toEqual([4, 9]);
  expect(notices.join()).toContain("generated on one thread");
  const prepare = (parts) => make(parts).downloadAndPrepare({ tmpDir: scratch(), workers: 1 });
  await expect(prepare([])).rejects.toThrow("there are no examples");
  await expect(prepare([new Date(0)])).rejects.toThrow("each part must be plain JSON");
});
