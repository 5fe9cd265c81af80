// A vocabulary of our own kinds that is given, and not built, is loaded only after the text has been read.
import { VocabularyError } from "../../../../encoders/core/errors.js";
import type { TokenizerFile } from "../../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import { ProblemError } from "../../../problem/errors.js";
import { commonEncoder } from "../../../problem/ported/feature-encoders.js";
import type { TextProblem } from "../../../problem/kinds/text-problem.js";
import { joinPath } from "../../../storage/paths.js";
import { describeEncoder } from "../../../tokenizers/own-encoder.js";
import { readTokenizerFile } from "../../../tokenizers/stored.js";
import type { Planning } from "../../job/pipeline.js";
import type { VocabularyOrigin } from "../vocabulary/origin.js";

async function givenFiles(planning: Planning, { origin }: VocabularyOrigin): Promise<TokenizerFile[] | undefined> {
  const { definition, options, problem, recorder } = planning;
  const { method, vocabFilename } = definition.vocabulary!;
  if (method === "loadVocab")
    return [...describeEncoder((await commonEncoder(problem as TextProblem<unknown>, recorder.context))!).files];
  return origin === "built" ? undefined : [readTokenizerFile(joinPath(options.dataDir, vocabFilename))];
}

/** Looks at it now, so that one without sentinels is refused before any work. */
export async function refuseVocabularyWithoutSentinels(planning: Planning, origin: VocabularyOrigin): Promise<void> {
  const files = await givenFiles(planning, origin);
  if (!files) return;
  const { name, vocabulary } = planning.definition;
  const refusal = (fault: string): ProblemError =>
    new ProblemError(
      `Problem ${name}: span_corruption needs sentinels, and ${fault}. Use a vocabulary that was built with this ` +
        "objective, or a --tokenizer that has them, such as google-t5/t5-small.",
    );
  if (files.length === 0) throw refusal("its own encoder has none");
  try {
    tokenizerKind(vocabulary!.vocabType).load(files, vocabulary!, () => {});
  } catch (error) {
    const missing = error instanceof VocabularyError && /"(<extra_id_\d+>)"/.exec(error.message);
    throw missing ? refusal(`the vocabulary that it is given has no ${missing[1]}`) : error;
  }
}
