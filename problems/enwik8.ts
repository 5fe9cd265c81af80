import { readFile } from "node:fs/promises";
import {
  DatasetSplit,
  ProblemError,
  Text2SelfProblem,
  VocabType,
  registerProblem,
  type EncodedSample,
  type SampleContext,
  type SplitShards,
} from "../src/api.js";
import { archiveFiles } from "./support/archive-files.js";

const ARCHIVE = "http://mattmahoney.net/dc/enwik8.zip";
/** The character vocabulary's ids start after padding and end of sequence. */
const FIRST_BYTE_ID = 2;

/** `enwik8`: a language model of Wikipedia's bytes. */
@registerProblem
export class Enwik8 extends Text2SelfProblem {
  override readonly description: string = "The first 100 MB of a 2006 dump of English Wikipedia, in windows of bytes.";
  override readonly homepage: string = "http://mattmahoney.net/dc/textdata.html";
  override readonly citation: string = "Matt Mahoney. Large Text Compression Benchmark. 2011.";
  override readonly license: string = "Wikipedia's terms for its text.";
  override readonly vocabType: VocabType = VocabType.CHARACTER;
  override readonly isGeneratePerSplit: boolean = true;
  override readonly datasetSplits: readonly SplitShards[] = [
    { split: DatasetSplit.TRAIN, shards: 16 },
    { split: DatasetSplit.EVAL, shards: 1 },
    { split: DatasetSplit.TEST, shards: 1 },
  ];
  /** The bytes in an example. */
  readonly sequenceLength: number = 2 ** 16;
  /** How many training examples each byte is in. 1 makes windows that do not overlap. */
  readonly trainOverlap: number = 4;

  /** A window may cut a character in two, so it is no text. It has no end-of-sequence id, as the text goes on. */
  override async *generateEncodedSamples({ downloads, split, dependsOn }: SampleContext): AsyncIterable<EncodedSample> {
    const step = Math.floor(this.sequenceLength / (split === DatasetSplit.TRAIN ? this.trainOverlap : 1));
    if (!(step >= 1 && step <= this.sequenceLength)) {
      throw new ProblemError(`Problem ${this.name}: trainOverlap must be from 1 to sequenceLength.`);
    }
    const [file] = await archiveFiles(downloads, ARCHIVE, ["enwik8"]);
    dependsOn(file);
    const all = await readFile(file);
    const [evalStart, testStart] = [90, 95].map((percent) => Math.floor((all.length * percent) / 100));
    const bytes = all.subarray(...{ train: [0, evalStart], eval: [evalStart, testStart], test: [testStart] }[split]);
    for (let start = 0; start < bytes.length; start += step) {
      const targets = new Uint16Array(bytes.subarray(start, start + this.sequenceLength));
      for (let at = 0; at < targets.length; at++) targets[at] += FIRST_BYTE_ID;
      yield { targets };
    }
  }
}
