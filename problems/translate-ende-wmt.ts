import {
  DatasetSplit,
  SubwordTextEncoder,
  VocabType,
  registerProblem,
  type ProblemContext,
  type ProblemLike,
  type Resource,
  type SampleContext,
  type SplitShards,
} from "../src/api.js";
import type { TranslateSource } from "./translate/sources.js";
import { TranslateProblem } from "./translate/translate-problem.js";

/** The sizes and checksums are those that TensorFlow Datasets lists. */
const TRAIN: readonly TranslateSource[] = [
  {
    archive: {
      url: "http://data.statmt.org/wmt18/translation-task/training-parallel-nc-v13.tgz",
      size: 113157482,
      checksum: "17992b7e919cfb754c60f4e754148bc23b80706ad0ed7b34150831a554b40c91",
    },
    inputs: "training-parallel-nc-v13/news-commentary-v13.de-en.en",
    targets: "training-parallel-nc-v13/news-commentary-v13.de-en.de",
  },
  {
    archive: {
      url: "http://www.statmt.org/wmt13/training-parallel-commoncrawl.tgz",
      size: 918311367,
      checksum: "c7a74e2ea01ac6c920123108627e35278d4ccb5701e15428ffa34de86fa3a9e5",
    },
    inputs: "commoncrawl.de-en.en",
    targets: "commoncrawl.de-en.de",
  },
  {
    archive: {
      url: "http://www.statmt.org/wmt13/training-parallel-europarl-v7.tgz",
      size: 657632379,
      checksum: "0224c7c710c8a063dfd893b0cc0830202d61f4c75c17eb8e31836103d27d96e7",
    },
    inputs: "training/europarl-v7.de-en.en",
    targets: "training/europarl-v7.de-en.de",
  },
];

const NEWSTEST_2013: TranslateSource = {
  archive: "http://data.statmt.org/wmt17/translation-task/dev.tgz",
  inputs: "dev/newstest2013.en",
  targets: "dev/newstest2013.de",
};

const NEWSTEST_2014: TranslateSource = {
  archive: "http://www.statmt.org/wmt14/test-full.tgz",
  inputs: "test-full/newstest2014-deen-src.en.sgm",
  targets: "test-full/newstest2014-deen-ref.de.sgm",
};

const VOCAB_32K = "vocab.translate_ende_wmt32k.32768.subwords";
const PUBLISHED_VOCAB: Resource = {
  url:
    "https://raw.githubusercontent.com/tensorflow/tensor2tensor/1cff99079f0a205f00de0d6e1785fbf2245328ce/" +
    "tensor2tensor/test_data/vocab.ende.32768",
  manualNames: [VOCAB_32K],
};

/** `translate_ende_wmt32k`: WMT's English to German, with about 32,768 subwords. */
@registerProblem
export class TranslateEndeWmt32k extends TranslateProblem {
  override readonly description: string = "English to German from WMT: News Commentary, Common Crawl and Europarl.";
  override readonly homepage: string = "http://www.statmt.org/wmt14/translation-task.html";
  override readonly citation: string =
    "Ondrej Bojar et al. Findings of the 2014 Workshop on Statistical Machine Translation. WMT 2014.";
  override readonly license: string = "Free for research, with citation. For other uses, ask each corpus's owner.";

  override sources({ split }: SampleContext): readonly TranslateSource[] {
    if (split === DatasetSplit.TRAIN) return TRAIN;
    return [split === DatasetSplit.EVAL ? NEWSTEST_2013 : NEWSTEST_2014];
  }
}

/** `translate_ende_wmt32k_packed`: WMT's English to German, packed to 256 ids. */
@registerProblem
export class TranslateEndeWmt32kPacked extends TranslateEndeWmt32k {
  override readonly description: string = "As translate_ende_wmt32k, with its vocabulary, packed to 256 ids.";
  override readonly packedLength: number = 256;
  override readonly useVocabFromOtherProblem: ProblemLike | undefined = TranslateEndeWmt32k;
}

/** `translate_ende_wmt8k`: WMT's English to German, with about 8,192 subwords. */
@registerProblem
export class TranslateEndeWmt8k extends TranslateEndeWmt32k {
  override readonly description: string = "As translate_ende_wmt32k, with about 8,192 subwords.";
  override readonly approxVocabSize: number = 2 ** 13;
}

/** `translate_ende_wmt_characters`: WMT's English to German, by characters. */
@registerProblem
export class TranslateEndeWmtCharacters extends TranslateEndeWmt32k {
  override readonly description: string = "As translate_ende_wmt32k, by characters.";
  override readonly vocabType: VocabType = VocabType.CHARACTER;
}

/** `translate_ende_newstest2014`: a test split for `translate_ende_wmt32k`, with no need for the training corpora. */
@registerProblem
export class TranslateEndeNewstest2014 extends TranslateEndeWmt32k {
  override readonly description: string = "WMT's 2014 English-German test set, in translate_ende_wmt32k's vocabulary.";
  override readonly datasetSplits: readonly SplitShards[] = [{ split: DatasetSplit.TEST, shards: 1 }];
  override readonly vocabFilename: string = VOCAB_32K;

  /** Asked only if the data folder lacks the file. The published one spares fetching the training corpora. */
  override async loadVocab({ downloads }: ProblemContext): Promise<SubwordTextEncoder> {
    return SubwordTextEncoder.load(await downloads.download(PUBLISHED_VOCAB));
  }
}
