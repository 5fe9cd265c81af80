import { registerProblem, type SampleContext } from "../../src/api.js";
import type { TranslateSource } from "./sources.js";
import { TranslateProblem } from "./translate-problem.js";

/** The sizes and checksums are those that TensorFlow Datasets lists. */
const TRAIN: readonly TranslateSource[] = [
  {
    archive: {
      url: "http://www.statmt.org/wmt13/training-parallel-commoncrawl.tgz",
      size: 918311367,
      checksum: "c7a74e2ea01ac6c920123108627e35278d4ccb5701e15428ffa34de86fa3a9e5",
    },
    inputs: "commoncrawl.fr-en.en",
    targets: "commoncrawl.fr-en.fr",
  },
  {
    archive: {
      url: "http://www.statmt.org/wmt13/training-parallel-europarl-v7.tgz",
      size: 657632379,
      checksum: "0224c7c710c8a063dfd893b0cc0830202d61f4c75c17eb8e31836103d27d96e7",
    },
    inputs: "training/europarl-v7.fr-en.en",
    targets: "training/europarl-v7.fr-en.fr",
  },
  {
    archive: {
      url: "http://www.statmt.org/wmt14/training-parallel-nc-v9.tgz",
      size: 80418416,
      checksum: "cb8953f292298e6877ae433c98912b927cb0766b303f4540512ddd286c748485",
    },
    inputs: "training/news-commentary-v9.fr-en.en",
    targets: "training/news-commentary-v9.fr-en.fr",
  },
  {
    archive: {
      url: "http://www.statmt.org/wmt10/training-giga-fren.tar",
      size: 2595102720,
      checksum: "3ff8319f6919393520559bfbc7ad6a747ec81b3abc7be9993b338d4b017b4d9a",
    },
    inputs: "giga-fren.release2.fixed.en.gz",
    targets: "giga-fren.release2.fixed.fr.gz",
  },
  {
    archive: {
      url: "http://www.statmt.org/wmt13/training-parallel-un.tgz",
      size: 2365634246,
      checksum: "29141b5c1eba149a94f7a59d3b1a834b2e47fe0f8758d68dcd77a3d3f497ee47",
    },
    inputs: "un/undoc.2000.fr-en.en",
    targets: "un/undoc.2000.fr-en.fr",
  },
];

const NEWSTEST_2013: TranslateSource = {
  archive: "http://data.statmt.org/wmt17/translation-task/dev.tgz",
  inputs: "dev/newstest2013.en",
  targets: "dev/newstest2013.fr",
};

const NEWSTEST_2014: TranslateSource = {
  archive: "http://www.statmt.org/wmt14/test-full.tgz",
  inputs: "test-full/newstest2014-fren-src.en.sgm",
  targets: "test-full/newstest2014-fren-ref.fr.sgm",
};

/** `translate_enfr_wmt32k`: WMT's English to French, with about 32,768 subwords. */
@registerProblem
export class TranslateEnfrWmt32k extends TranslateProblem {
  override readonly description: string =
    "English to French from WMT: Common Crawl, Europarl, News Commentary, the Giga corpus and the UN's.";
  override readonly homepage: string = "http://www.statmt.org/wmt14/translation-task.html";
  override readonly citation: string =
    "Ondrej Bojar et al. Findings of the 2014 Workshop on Statistical Machine Translation. WMT 2014.";
  override readonly license: string = "Free for research, with citation. For other uses, ask each corpus's owner.";

  override sources({ split }: SampleContext): readonly TranslateSource[] {
    return { train: TRAIN, eval: [NEWSTEST_2013], test: [NEWSTEST_2014] }[split];
  }
}
