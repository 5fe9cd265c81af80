import { registerProblem, type SampleContext } from "../../src/api.js";
import type { TranslateSource } from "./sources.js";
import { TranslateProblem } from "./translate-problem.js";

/** Stefan Schweter's copy of the Stanford NLP Group's files. */
const FOLDER = "https://github.com/stefan-it/nmt-en-vi/raw/master/data";
const CORPORA = {
  train: { archive: "train-en-vi.tgz", stem: "train" },
  eval: { archive: "dev-2012-en-vi.tgz", stem: "tst2012" },
  test: { archive: "test-2013-en-vi.tgz", stem: "tst2013" },
};

/** `translate_envi_iwslt32k`: IWSLT's English to Vietnamese, with about 32,768 subwords. */
@registerProblem
export class TranslateEnviIwslt32k extends TranslateProblem {
  override readonly description: string = "English to Vietnamese from IWSLT 2015: the subtitles of TED talks.";
  override readonly homepage: string = "https://nlp.stanford.edu/projects/nmt/";
  override readonly citation: string =
    "Minh-Thang Luong and Christopher D. Manning. Stanford Neural Machine Translation Systems for Spoken Language " +
    "Domains. IWSLT 2015.";
  override readonly license: string = "TED's terms for its talks.";

  override sources({ split }: SampleContext): readonly TranslateSource[] {
    const { archive, stem } = CORPORA[split];
    return [{ archive: `${FOLDER}/${archive}`, inputs: `${stem}.en`, targets: `${stem}.vi` }];
  }
}
