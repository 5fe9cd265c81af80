import { readFile } from "node:fs/promises";
import { DatasetSplit, Text2TextProblem, registerProblem } from "t2t-ts";

/** A line of verse to the next line. */
@registerProblem
export class MyPoetry extends Text2TextProblem {
  override readonly approxVocabSize: number = 200;
  override readonly datasetSplits = [
    { split: DatasetSplit.TRAIN, shards: 9 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ];

  async books(): Promise<string[]> {
    return [await readFile(new URL("data/verse.txt", import.meta.url), "utf8")];
  }

  override async *generateSamples() {
    for (const book of await this.books()) {
      let previous = "";
      for (const line of book.split("\n")) {
        // Blank lines and titles in capitals stand between poems.
        const words = line === line.toUpperCase() ? [] : (line.toLowerCase().match(/[a-z']+/g) ?? []);
        const verse = words.join(" ");
        if (previous && verse) yield { inputs: previous, targets: verse };
        previous = verse;
      }
    }
  }
}
