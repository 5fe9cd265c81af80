import { fileURLToPath } from "node:url";
import { DatasetSplit, Text2TextProblem, VocabType, readParallelText, registerProblem } from "t2t-ts";
import type { SampleContext } from "t2t-ts";

const data = (name: string) => fileURLToPath(new URL(`data/${name}`, import.meta.url));

/** A word to its definition, a character at a time. */
@registerProblem
export class MyWord2def extends Text2TextProblem {
  override readonly vocabType = VocabType.CHARACTER;
  override readonly isGeneratePerSplit = true;
  override readonly datasetSplits = [
    { split: DatasetSplit.TRAIN, shards: 2 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ];

  override generateSamples({ split }: SampleContext) {
    const part = split === DatasetSplit.TRAIN ? "train" : "test";
    return readParallelText(data(`words_${part}.txt`), data(`definitions_${part}.txt`));
  }
}
