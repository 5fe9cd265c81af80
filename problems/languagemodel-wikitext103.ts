import {
  DatasetSplit,
  Text2SelfProblem,
  VocabType,
  readLines,
  registerProblem,
  type SampleContext,
  type SplitShards,
  type Text2SelfSample,
} from "../src/api.js";
import { archiveFiles } from "./support/archive-files.js";

/** The first author's copy. The original, on Amazon S3, is gone. */
const ARCHIVE = "https://wikitext.smerity.com/wikitext-103-v1.zip";
const STEMS = { train: "train", eval: "valid", test: "test" };

/** `languagemodel_wikitext103`: a language model of Wikipedia's articles, by whole words. */
@registerProblem
export class LanguagemodelWikitext103 extends Text2SelfProblem {
  override readonly description: string = "Paragraphs of Wikipedia's good and featured articles, by whole words.";
  override readonly homepage: string = "https://huggingface.co/datasets/Salesforce/wikitext";
  override readonly citation: string =
    "Stephen Merity, Caiming Xiong, James Bradbury and Richard Socher. Pointer Sentinel Mixture Models. ICLR 2017.";
  override readonly license: string = "Creative Commons Attribution-ShareAlike.";
  override readonly vocabType: VocabType = VocabType.TOKEN;
  /** Room for every word. The corpus has already replaced its rare ones. */
  override readonly approxVocabSize: number = 2 ** 19;
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 10 },
    { split: DatasetSplit.EVAL, shards: 1 },
    { split: DatasetSplit.TEST, shards: 1 },
  ];

  override async *generateSamples({ downloads, split, dropped }: SampleContext): AsyncIterable<Text2SelfSample> {
    const files = await archiveFiles(downloads, ARCHIVE, [`wikitext-103/wiki.${STEMS[split]}.tokens`]);
    for await (const targets of readLines(files)) {
      if (targets) yield { targets };
      else dropped("empty line");
    }
  }
}
