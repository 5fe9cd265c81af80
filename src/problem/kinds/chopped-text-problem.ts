// A language model of long files, whose ids are cut into examples of one length, wherever the cuts fall.
//
//   @registerProblem
//   class Novels extends ChoppedTextProblem {
//     readonly sequenceLength = 1024;
//     trainTextFilepaths() { return findFiles("novels/train/*.txt"); }
//     devTextFilepaths() { return findFiles("novels/dev/*.txt"); }
//   }
import { PAD_ID, type TextEncoder } from "../../../encoders/core/text-encoder.js";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { DatasetSplit } from "../../manifest/constants.js";
import { readWhole } from "../../sources/lines/documents.js";
import { startReading } from "../../sources/read-options.js";
import { TextFile } from "../../sources/text/text-file.js";
import { showValue } from "../../support/format.js";
import type { EncodedSample, EncodingContext, Json, SampleContext, Samples } from "../context.js";
import { ProblemError } from "../errors.js";
import { FOR_ANY_TOKENIZER } from "../mistakes.js";
import { Text2SelfProblem } from "./text-kinds.js";
import { wholeSetting } from "./whole-settings.js";

export interface ChoppedTextProblem {
  /** Whether the ids that are left at the end of a stream are padded to an example, or dropped. Default: "pad". */
  readonly remainderPolicy: "pad" | "drop";
  /** The vocabulary is built from the first this many characters of the training files. Default: 10,000,000. */
  readonly maxCharsForVocab: number;
  /** The eval split has at most this many characters, in equal shares from its files. Default: 10,000,000. */
  readonly maxDevChars: number;
}

/** Files whose ids run on from one to the next. A `maxCharsPerFile` of 0 is no limit. */
type Stream = { files: string[]; maxCharsPerFile: number };

/** Text files, cut into examples of `sequenceLength` ids with no end-of-sequence id, for a language model. */
export abstract class ChoppedTextProblem extends Text2SelfProblem {
  /** The ids in an example. */
  abstract readonly sequenceLength: number;

  /** The paths of the training files. */
  abstract trainTextFilepaths(context: SampleContext): readonly string[] | Promise<readonly string[]>;

  /** The paths of the eval split's files. */
  abstract devTextFilepaths(context: SampleContext): readonly string[] | Promise<readonly string[]>;

  /** Yields a file's texts, each of which is encoded alone. As it stands, that is the whole file, unchanged. */
  filepathToUnicodeStrings(path: string): Samples<string> {
    return readWhole(new TextFile(path, startReading())).then((bytes) => (bytes ? [bytes.toString()] : []));
  }

  /** The split's files, dealt over as many streams as `datasetSplits` gives it shards. */
  override async parts(context: SampleContext): Promise<Json[]> {
    wholeSetting(this, "sequenceLength", 1);
    if (!["pad", "drop"].includes(this.remainderPolicy)) {
      const found = showValue(this.remainderPolicy);
      throw new ProblemError(`Problem ${this.name}: remainderPolicy must be "pad" or "drop", not ${found}.`);
    }
    const paths = await pathsOf(this, context);
    const shards = this.datasetSplits.find(({ split }) => split === context.split)?.shards ?? 1;
    const maxChars = context.split === DatasetSplit.TRAIN ? 0 : wholeSetting(this, "maxDevChars", 0);
    const streams = Array.from({ length: Math.min(shards, paths.length) }, (): string[] => []);
    for (const [index, path] of paths.entries()) streams[index % shards].push(path);
    return streams.map((files): Stream => ({ files, maxCharsPerFile: Math.floor(maxChars / (shards * files.length)) }));
  }

  /** The start of the training files. */
  override async *generateTextForVocab(context: SampleContext): AsyncIterable<string> {
    const maxChars = wholeSetting(this, "maxCharsForVocab", 0);
    yield* upToCharacters(textsOf(this, await pathsOf(this, context), context), maxChars);
  }

  /** The examples of the stream that is `context.part`. */
  override async *generateEncodedSamples(context: EncodingContext): AsyncIterable<EncodedSample> {
    const { files, maxCharsPerFile } = context.part as Stream;
    const { sequenceLength } = this;
    let targets: number[] = [];
    for (const file of files) {
      for await (const text of upToCharacters(textsOf(this, [file], context), maxCharsPerFile)) {
        for (const id of context.encoder.encode(text)) {
          targets.push(id);
          if (targets.length < sequenceLength) continue;
          yield { targets };
          targets = [];
        }
      }
    }
    if (targets.length === 0) return;
    if (this.remainderPolicy === "drop") return context.dropped("remainder shorter than sequenceLength");
    const padding = new Array<number>(sequenceLength - targets.length).fill(paddingIdOf(context.encoder));
    yield { targets: targets.concat(padding) };
  }
}

Object.assign(ChoppedTextProblem.prototype, {
  isGeneratePerSplit: true,
  remainderPolicy: "pad",
  maxCharsForVocab: 10 ** 7,
  maxDevChars: 10 ** 7,
});
FOR_ANY_TOKENIZER.add(ChoppedTextProblem.prototype.generateEncodedSamples);

async function pathsOf(problem: ChoppedTextProblem, context: SampleContext): Promise<readonly string[]> {
  const refusal = (fault: string): ProblemError => new ProblemError(`Problem ${problem.name} ${fault}.`);
  if (context.split === DatasetSplit.TEST)
    throw refusal("has a test split, and a ChoppedTextProblem has files only for train and eval. Leave it out");
  const method = context.split === DatasetSplit.TRAIN ? "trainTextFilepaths" : "devTextFilepaths";
  const paths: unknown = await problem[method]?.(context);
  if (Array.isArray(paths) && paths.length > 0 && paths.every((path) => typeof path === "string")) return paths;
  throw refusal(`needs a ${method} method that returns a list of one or more paths, not ${showValue(paths)}`);
}

async function* textsOf(
  problem: ChoppedTextProblem,
  paths: readonly string[],
  { dependsOn }: SampleContext,
): AsyncIterable<string> {
  for (const path of paths) {
    dependsOn(path);
    const texts = await problem.filepathToUnicodeStrings(path);
    const refusal = (value: unknown): ProblemError =>
      new ProblemError(
        `Problem ${problem.name}: filepathToUnicodeStrings must yield whole strings, or return a list of them. ` +
          `For ${path} it gave ${showValue(value)}.`,
      );
    // A string is iterable too, and would be encoded a character at a time.
    if (typeof texts !== "object") throw refusal(texts);
    for await (const text of texts) {
      if (typeof text !== "string" || !text.isWellFormed()) throw refusal(text);
      if (text !== "") yield text;
    }
  }
}

/** Characters are counted as code points. A `limit` of 0 is none. */
async function* upToCharacters(texts: AsyncIterable<string>, limit: number): AsyncIterable<string> {
  if (limit === 0) return yield* texts;
  let left = limit;
  for await (const text of texts) {
    let end = 0;
    for (; left > 0 && end < text.length; left--) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
    yield text.slice(0, end);
    if (left === 0) return;
  }
}

/** In a model's tokenizer, id 0 may be a word. */
function paddingIdOf(encoder: TextEncoder | Tokenizer): number {
  if (!("framing" in encoder)) return PAD_ID;
  const id = encoder.padId ?? encoder.eosId;
  if (id !== undefined) return id;
  throw new ProblemError('The tokenizer has no token to pad with. Set eosToken, or remainderPolicy to "drop".');
}
