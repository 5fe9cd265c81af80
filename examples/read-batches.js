// Reads a problem of the user folder as shuffled, padded batches, and generates it first if need be.
import { fileURLToPath } from "node:url";
import { load } from "t2t-ts/datasets";

const userDir = fileURLToPath(new URL("my_problems", import.meta.url));
/** @import { Dataset, NdArray } from "t2t-ts/datasets" */
/** @type {Dataset<{ inputs: NdArray, targets: NdArray }>} */
const train = await load("my_word2def", { userDir, split: "train" });

for await (const { inputs, targets } of train.shuffle(100, { seed: 1 }).paddedBatch(8)) {
  console.log(`inputs ${inputs.shape.join(" x ")}, targets ${targets.shape.join(" x ")}`);
}
