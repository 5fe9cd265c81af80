// Members of Tensor2Tensor's problems that nothing here calls. docs/porting.md says why.
import { membersOf } from "../hidden-getters.js";
import type { Problem } from "../kinds/problem.js";
import { snakeCase } from "../registry/class-names.js";

/** For each, what to write in its place. With `unless`, a class that has that setting may use the name as it likes. */
const UNPORTED: Record<string, { advice: string; unless?: string }> = {
  hparams: {
    advice:
      "Sizes come from the encoders. For a class as the target, give targets the shape [1] in exampleReadingSpec, and for the rest use --hparams",
  },
  generateData: { advice: "Prepare files at the start of generateSamples, and yield ids from generateEncodedSamples" },
  isCharacterLevel: { advice: "Write vocabType = VocabType.CHARACTER", unless: "vocabType" },
  targetedVocabSize: { advice: "Write approxVocabSize", unless: "approxVocabSize" },
  numShards: { advice: "Write datasetSplits = [{ split, shards }]", unless: "datasetSplits" },
  has_inputs: { advice: 'Write hasInputs, and put @overrides("hasInputs") before the class' },
  evalMetrics: { advice: "The trainer chooses its metrics by the kind of problem" },
  decodeHooks: { advice: "Run t2t-bleu on what t2t-decoder writes" },
  filepattern: { advice: "Write datasetFilename to share another problem's files" },
  skipRandomFractionWhenTraining: { advice: "The trainer always starts at an epoch's first example" },
  batchSizeMeansTokens: { advice: "Pass --hparams=use_fixed_batch_size=true to count examples" },
};

export function unportedMembers(problem: Problem): string[] {
  const members = membersOf(problem);
  return Object.entries(UNPORTED).flatMap(([name, { advice, unless }]) => {
    const member = members.find((each) => each === name || each === snakeCase(name));
    if (member === undefined || members.includes(unless!)) return [];
    return `${member} has no effect, unlike in Tensor2Tensor. ${advice}.`;
  });
}
