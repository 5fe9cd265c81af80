import { join } from "node:path";
import { generateData } from "t2t-ts";
import { expect, test } from "vitest";
import { readShards, snapshot } from "../datasets.js";
import { scratch } from "../scratch.js";

test("each split, part and generator has numbers of its own, on any number of threads", async () => {
  const userDir = scratch({
    "dice.js": `import { Problem, registerProblem } from "t2t-ts";
      registerProblem(class Dice extends Problem {
        isGeneratePerSplit = true;
        datasetSplits = ["train", "eval", "test"].map((split) => ({ split, shards: 1 }));
        parts() { return [null, null, null, null]; }
        *generateEncodedSamples({ random, numpyRandom }) {
          yield { rolls: [random, numpyRandom].map((each) => Math.floor(each.random() * 2 ** 50)) };
        }
      });`,
  });
  const folder = scratch();
  for (const workers of [1, 2])
    await generateData("dice", { userDir, dataDir: join(folder, `${workers}`), tmpDir: scratch(), workers });
  expect(snapshot(join(folder, "2"))).toEqual(snapshot(join(folder, "1")));
  expect(new Set(readShards(join(folder, "1")).flatMap(({ rolls }) => rolls)).size).toBe(24);
});
