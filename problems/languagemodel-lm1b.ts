import { statSync } from "node:fs";
import {
  ProblemError,
  Text2SelfProblem,
  readLines,
  registerProblem,
  type Resource,
  type SampleContext,
  type Text2SelfSample,
} from "../src/api.js";
import { archiveFiles } from "./support/archive-files.js";

const ROOT = "1-billion-word-language-modeling-benchmark-r13output";
/** The size and checksum are those that TensorFlow Datasets lists. */
const ARCHIVE: Resource = {
  url: `http://www.statmt.org/lm-benchmark/${ROOT}.tar.gz`,
  size: 1792209805,
  checksum: "01ba60381110baf7f189dfd2b8374de371e8c9a340835793f190bdae9e90a34e",
};
/** The words that published results count as known. Tensor2Tensor saves the file under the second name. */
const KNOWN_WORDS: Resource = {
  url: "http://download.tensorflow.org/models/LM_LSTM_CNN/vocab-2016-09-10.txt",
  manualNames: ["vocab-2016-09-10.txt", "vocab-2016-09-10.txt.en"],
};

/** The benchmark holds out the file numbered 0, and has cut that into 50. */
const MEMBERS: Partial<Record<string, string[]>> = {
  train: Array.from({ length: 99 }, (_, index) => {
    const number = String(index + 1).padStart(5, "0");
    return `${ROOT}/training-monolingual.tokenized.shuffled/news.en-${number}-of-00100`;
  }),
  eval: [`${ROOT}/heldout-monolingual.tokenized.shuffled/news.en.heldout-00000-of-00050`],
};

/** What lies between Python's white space. */
// eslint-disable-next-line no-control-regex
const WORD = /[^\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/g;

/** The paths of one file of sentences, and of the list of known words. */
type Part = { sentences: string; knownWords: string };

/** The list has about 800,000 words, so a problem reads it once for all the parts that it generates. */
const wordsRead = new WeakMap<object, { version: string; words: Set<string> }>();

async function wordsIn(path: string, reader: object): Promise<Set<string>> {
  const { size, mtimeMs } = statSync(path);
  const version = `${path} ${size} ${mtimeMs}`;
  const earlier = wordsRead.get(reader);
  if (earlier?.version === version) return earlier.words;
  const words = new Set<string>();
  for await (const word of readLines(path)) words.add(word);
  wordsRead.set(reader, { version, words });
  return words;
}

/** `languagemodel_lm1b32k`: a language model of the One Billion Word Benchmark, with about 32,768 subwords. */
@registerProblem
export class LanguagemodelLm1b32k extends Text2SelfProblem {
  override readonly description: string = "The One Billion Word Benchmark: sentences of news, with rare words as UNK.";
  override readonly homepage: string = "http://www.statmt.org/lm-benchmark/";
  override readonly citation: string =
    "Ciprian Chelba et al. One Billion Word Benchmark for Measuring Progress in Statistical Language Modeling. 2013.";
  override readonly license: string = "None known for the text, which is from WMT 2011's crawl of news.";
  override readonly isGeneratePerSplit: boolean = true;
  override readonly maxSamplesForVocab: number | undefined = 63_000;

  /** Each file of the split. */
  override async parts({ downloads, split }: SampleContext): Promise<{ sentences: string; knownWords: string }[]> {
    const members = MEMBERS[split];
    if (!members) throw new ProblemError(`Problem ${this.name} has no ${split} split. Leave it out of datasetSplits.`);
    // The small file comes first, so that its failure does not wait for the large one.
    const knownWords = await downloads.download(KNOWN_WORDS);
    const files = await archiveFiles(downloads, ARCHIVE, members);
    return files.map((sentences): Part => ({ sentences, knownWords }));
  }

  override async *generateSamples({ part, dependsOn }: SampleContext): AsyncIterable<Text2SelfSample> {
    const { sentences, knownWords } = part as Part;
    dependsOn(knownWords);
    const known = await wordsIn(knownWords, this);
    for await (const line of readLines(sentences)) {
      const words = line.match(WORD) ?? [];
      yield { targets: words.map((word) => (known.has(word) ? word : "UNK")).join(" ") };
    }
  }
}
