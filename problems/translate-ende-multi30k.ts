import { DatasetSplit, SpaceID, registerProblem, type SampleContext, type SplitShards } from "../src/api.js";
import type { TranslateSource } from "./translate/sources.js";
import { TranslateProblem } from "./translate/translate-problem.js";

const FOLDER = "https://raw.githubusercontent.com/multi30k/dataset/master/data/task1/raw";
const STEMS = { train: "train", eval: "val", test: "test_2016_flickr" };

/** `translate_ende_multi30k`: image captions, English to German. */
@registerProblem
export class TranslateEndeMulti30k extends TranslateProblem {
  override readonly description: string = "English to German: the 29,000 image captions of Multi30k.";
  override readonly homepage: string = "https://github.com/multi30k/dataset";
  override readonly citation: string =
    "Desmond Elliott, Stella Frank, Khalil Sima'an and Lucia Specia. Multi30K: Multilingual English-German Image " +
    "Descriptions. Workshop on Vision and Language, 2016.";
  override readonly license: string = "For research use.";
  override readonly approxVocabSize: number = 2 ** 13;
  override readonly vocabCharactersPerFile: number = Infinity;
  override readonly inputSpaceId: number = SpaceID.EN_TOK;
  override readonly targetSpaceId: number = SpaceID.DE_TOK;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 10 },
    { split: DatasetSplit.EVAL, shards: 1 },
    { split: DatasetSplit.TEST, shards: 1 },
  ];

  override sources({ split }: SampleContext): readonly TranslateSource[] {
    return [{ inputs: `${FOLDER}/${STEMS[split]}.en.gz`, targets: `${FOLDER}/${STEMS[split]}.de.gz` }];
  }
}
