import { join } from "node:path";
import { Text2SelfProblem, generateData, getProblem, readTable } from "t2t-ts";
import { GeneratorBasedBuilder, Text } from "t2t-ts/datasets";
import { describe, expect, test } from "vitest";
import { storedExamples } from "../seams/in-process.js";
import { ROOT, start } from "../run.js";
import { scratch } from "../scratch.js";

const settings = { vocabType: "character", datasetSplits: [{ split: "train", shards: 1 }] };
const optionsIn = (root: string) => ({ dataDir: join(root, "data"), tmpDir: join(root, "tmp"), workers: 1, settings });
const textsIn = (root: string) => storedExamples(join(root, "data")).texts.map(({ targets }) => targets);

async function all(source) {
  const samples = [];
  for await (const sample of source) samples.push(sample);
  return samples;
}

test("two jobs and another reader run side by side, each with its own options and files", async () => {
  const broken = (word: string) => `{"t":"${word}"}\n{broken\n`;
  const root = scratch({ "lax.jsonl": broken("lax"), "strict.jsonl": '{"t":"strict"}\n', "other.jsonl": broken("x") });
  const read = (name: string) => readTable(join(root, `${name}.jsonl`), { columns: { targets: "t" } });
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const startJob = (name: string, onError) => {
    let onStart;
    const started = new Promise((resolve) => (onStart = resolve));
    class Waiting extends Text2SelfProblem {
      async *generateSamples() {
        onStart();
        await released;
        yield* read(name);
      }
    }
    return { started, done: generateData(Waiting, { ...optionsIn(join(root, name)), onError }) };
  };

  const lax = startJob("lax", "skip");
  await lax.started;
  const strict = startJob("strict", "fail");
  await strict.started;
  await expect(all(read("other"))).rejects.toThrow(/other\.jsonl, line 2/);
  release();
  const manifests = (await Promise.all([lax.done, strict.done])).map(({ manifest }) => manifest);
  expect(manifests.map(({ inputs }) => inputs.map(({ path }) => path))).toEqual([
    [join(root, "lax.jsonl")],
    [join(root, "strict.jsonl")],
  ]);
  expect(manifests.map(({ dropped }) => Object.values(dropped))).toEqual([[1], []]);
  expect(["lax", "strict"].map((name) => textsIn(join(root, name)))).toEqual([["lax"], ["strict"]]);
});

describe("data is current only if the samples are the same, when a problem has", () => {
  async function expectToFollow(problemFor: (word: string) => unknown) {
    const root = scratch();
    const run = async (word: string) => (await generateData(problemFor(word), optionsIn(root))).generated;
    expect([await run("old"), await run("old"), await run("new")]).toEqual([true, false, true]);
    expect(textsIn(root)).toEqual(["new"]);
  }

  test("a private field", () => {
    class Private extends Text2SelfProblem {
      #word;
      constructor(word) {
        super();
        this.#word = word;
      }
      *generateSamples() {
        yield { targets: this.#word };
      }
    }
    return expectToFollow((word) => new Private(word));
  });

  test("a class that closes over a variable", () =>
    expectToFollow(
      (word) =>
        class Closing extends Text2SelfProblem {
          *generateSamples() {
            yield { targets: word };
          }
        },
    ));

  test("a function in a field of a built-in problem", () =>
    expectToFollow((word) =>
      Object.assign(getProblem("poetry_lines"), {
        generateSamples: () => [{ inputs: "", targets: word }],
        isGeneratePerSplit: true,
      }),
    ));

  test("a builder's variable", async () => {
    const root = scratch();
    let word = "old";
    class Words extends GeneratorBasedBuilder {
      info = () => ({ features: { word: new Text() } });
      *generateExamples() {
        yield [0, { word }];
      }
    }
    const prepare = async () => {
      const builder = new Words({ dataDir: join(root, "data") });
      await builder.downloadAndPrepare({ tmpDir: join(root, "tmp"), workers: 1 });
      return builder.asDataset({ split: "train" }).toArray();
    };
    expect(await prepare()).toEqual([{ word: "old" }]);
    word = "new";
    expect(await prepare()).toEqual([{ word: "new" }]);
  });
});

test("a class with a sourceVersion is not run again while that stays the same", async () => {
  let calls = 0;
  class Versioned extends Text2SelfProblem {
    sourceVersion = () => "1";
    *generateSamples() {
      calls++;
      yield { targets: "a" };
    }
  }
  const options = optionsIn(scratch());
  await generateData(Versioned, options);
  expect([(await generateData(Versioned, options)).generated, calls]).toEqual([false, 1]);
});

test.each(["Error.stackTraceLimit = 0", "Error.prepareStackTrace = () => 'no stack'"])(
  "with %s, built-ins are told from a user's problems, and the user's code is watched",
  async (setUp) => {
    const root = scratch({
      "mine/index.ts": `import { Text2SelfProblem, registerProblem } from "t2t-ts";
        @registerProblem("word2def")
        class Mine extends Text2SelfProblem { *generateSamples() { yield { targets: "mine" }; } }`,
    });
    const program = `${setUp};
      const { generateData } = await import("t2t-ts");
      const options = ${JSON.stringify({ ...optionsIn(root), userDir: join(root, "mine") })};
      for (const name of ["word2def", "poetry_lines"])
        console.log(Object.keys((await generateData(name, options)).manifest.recipe.code).join());`;
    const { stdout, stderr } = await start(process.execPath, ["--input-type=module", "-e", program], { cwd: ROOT })
      .done;
    expect([stdout, stderr]).toEqual(["index.ts\nt2t-ts:poetry-lines.js,t2t-ts:sample-verse.js\n", ""]);
  },
);
