// Reads a problem of the user folder as shuffled, padded batches, and generates it first if need be.
import { fileURLToPath } from "node:url";
import { load } from "t2t-ts/datasets";

const userDir = fileURLToPath(new URL("my_problems", import.meta.url));
const train = await load("my_word2def", { userDir, split: "train" });

for await (const batch of train.shuffle(100, { seed: 1 }).paddedBatch(8)) {
  const { inputs, targets } = /** @type {Record<string, import("t2t-ts/datasets").NdArray>} */ (batch);
  console.log(`inputs ${inputs.shape.join(" x ")}, targets ${targets.shape.join(" x ")}`);
}
