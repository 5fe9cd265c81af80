//   @registerProblem
//   class TranslateEnfrNews extends TranslateProblem {
//     sources({ split }: SampleContext): TranslateSource[] {
//       return [{ archive: "https://example.org/news.tgz", inputs: `${split}.en`, targets: `${split}.fr` }];
//     }
//   }
import { statSync } from "node:fs";
import {
  ProblemError,
  Text2TextProblem,
  readLines,
  readParallelText,
  type SampleContext,
  type Samples,
  type Text2TextSample,
} from "../../src/api.js";
import { lineFilesOf } from "./line-files.js";
import { fetchCorpus, type Corpus, type TranslateSource } from "./sources.js";

export interface TranslateProblem {
  /**
   * The vocabulary is built from about this many characters of each training file, as in Tensor2Tensor. `Infinity`
   * takes all the text. Default: 1,000,000.
   */
  readonly vocabCharactersPerFile: number;
}

/** Translation from corpora of parallel text, TSV, TMX or SGML. Pairs with an empty side are left out and counted. */
export abstract class TranslateProblem extends Text2TextProblem {
  /** The corpora of `context.split`, in order. */
  abstract sources(context: SampleContext): readonly TranslateSource[] | Promise<readonly TranslateSource[]>;

  override generateSamples(context: SampleContext): Samples<Text2TextSample> {
    return readCorpora(this, context);
  }

  override generateTextForVocab(context: SampleContext): Samples<string> {
    return sampleCorpora(this, context);
  }
}

// On the prototype, so that a subclass may use a field or a getter.
Object.assign(TranslateProblem.prototype, { isGeneratePerSplit: true, vocabCharactersPerFile: 1e6 });

async function fetchCorpora(problem: TranslateProblem, context: SampleContext): Promise<Corpus[]> {
  const sources = await problem.sources?.(context);
  if (!Array.isArray(sources) || sources.length === 0) {
    throw new ProblemError(
      `Problem ${problem.name} needs a sources method that returns a list of corpora for the ${context.split} split.`,
    );
  }
  // All of them end before one's failure is reported, so that no download is abandoned half-way.
  const results = await Promise.allSettled(sources.map((source) => fetchCorpus(source, context)));
  return results.map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}

async function readCorpora(problem: TranslateProblem, context: SampleContext): Promise<AsyncIterable<Text2TextSample>> {
  const files: string[][] = [];
  for (const corpus of await fetchCorpora(problem, context)) files.push(await lineFilesOf(corpus, context));
  return readParallelText(
    files.map(([inputs]) => inputs),
    files.map(([, targets]) => targets),
    { dropEmpty: true },
  );
}

async function* sampleCorpora(problem: TranslateProblem, context: SampleContext): AsyncGenerator<string> {
  const budget = problem.vocabCharactersPerFile;
  if (!(budget > 0)) throw new ProblemError(`Problem ${problem.name}: vocabCharactersPerFile must be above 0.`);
  for (const corpus of await fetchCorpora(problem, context)) {
    for (const file of await lineFilesOf(corpus, context)) yield* sampleLines(file, budget);
  }
}

/** Every nth line until `budget` characters are used up, with n such that they come from the file's first half. */
async function* sampleLines(file: string, budget: number): AsyncGenerator<string> {
  const stride = 1 + Math.floor(statSync(file).size / budget / 2);
  let count = 0;
  for await (const line of readLines(file)) {
    if (++count % stride !== 0) continue;
    yield line;
    budget -= [...line].length;
    if (budget <= 0) return;
  }
}
