import { join } from "node:path";
import { Text2SelfProblem, generateData, type SampleContext } from "t2t-ts";
import { expect, test } from "vitest";
import { shards } from "../datasets.js";
import { scratch } from "../scratch.js";

function* samples({ tmpDir, dependsOn, dropped, notice }: SampleContext) {
  dependsOn(join(tmpDir, "extra"));
  dropped("too dull");
  notice("One was dull.");
  yield { targets: "hello" };
}

test("a generator that generateSamples returns reports to the manifest", async () => {
  class Delegating extends Text2SelfProblem {
    override readonly vocabType = "character";
    override readonly datasetSplits = shards(1);
    override generateSamples(context: SampleContext) {
      return samples(context);
    }
  }
  const { manifest } = await generateData(Delegating, { dataDir: scratch(), tmpDir: scratch(), workers: 1 });
  expect(manifest).toMatchObject({
    inputs: [{ path: "$TMP_DIR/extra" }],
    dropped: { "too dull": 1 },
    notices: ["One was dull."],
  });
});
