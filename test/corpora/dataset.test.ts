import { expect, test } from "vitest";
import { openDataset } from "../../src/dataset/open/open.js";
import { findSplit, readExamples } from "../../src/dataset/read/shards.js";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { corpus } from "./corpora.js";

test("Tensor2Tensor's own shards verify, and their text encodes to the ids that are stored", () => {
  const folder = corpus("t2t", "my_problem");
  expect(verifyDataset(folder, "my_problem")).toMatchObject({
    ok: true,
    splits: { train: { records: 9 }, eval: { records: 1 } },
  });
  const dataset = openDataset(folder);
  for (const example of readExamples(dataset, findSplit(dataset))) {
    for (const name of ["inputs", "targets"]) {
      const text = dataset.features.get(name).decode(example[name]);
      expect([...dataset.vocabulary.tokenizer.encode(text), 1]).toEqual(example[name].values);
    }
  }
});
