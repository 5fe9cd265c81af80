import {
  DatasetSplit,
  Text2SelfProblem,
  VocabType,
  readLines,
  registerProblem,
  type SampleContext,
  type Samples,
  type SplitShards,
  type Text2SelfSample,
} from "../src/api.js";
import { archiveFiles } from "./support/archive-files.js";

const ARCHIVE = "http://www.fit.vutbr.cz/~imikolov/rnnlm/simple-examples.tgz";
const STEMS = { train: "train", eval: "valid", test: "test" };

/** `languagemodel_ptb10k`: a language model of the Penn Treebank, by whole words. */
@registerProblem
export class LanguagemodelPtb10k extends Text2SelfProblem {
  override readonly description: string = "Sentences of the Penn Treebank, in Mikolov's vocabulary of 10,000 words.";
  override readonly homepage: string = "http://www.fit.vutbr.cz/~imikolov/rnnlm/";
  override readonly citation: string =
    "Mitchell P. Marcus, Beatrice Santorini and Mary Ann Marcinkiewicz. Building a Large Annotated Corpus of " +
    "English: The Penn Treebank. Computational Linguistics 19(2), 1993.";
  override readonly license: string = "None known; the text is from the Wall Street Journal.";
  override readonly vocabType: VocabType = VocabType.TOKEN;
  /** The usual 10,000 count the end of a sentence, but not padding. */
  override readonly approxVocabSize: number = 10_001;
  override readonly oovToken: string | undefined = "<unk>";
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 10 },
    { split: DatasetSplit.EVAL, shards: 1 },
    { split: DatasetSplit.TEST, shards: 1 },
  ];

  override generateSamples({ downloads, split }: SampleContext): Samples<Text2SelfSample> {
    const member = `simple-examples/data/ptb.${STEMS[split]}.txt`;
    return archiveFiles(downloads, ARCHIVE, [member]).then((files) => readLines(files).as("targets"));
  }
}
