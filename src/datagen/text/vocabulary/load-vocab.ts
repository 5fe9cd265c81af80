// The vocabulary that a problem's `loadVocab` gives.
import type { TrainedTokenizer } from "../../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import type { VocabularyInfo } from "../../../manifest/manifest.js";
import { ProblemError } from "../../../problem/errors.js";
import { commonEncoder, refuseSpecialTokens } from "../../../problem/ported/feature-encoders.js";
import type { TextProblem } from "../../../problem/kinds/text-problem.js";
import { errorMessage } from "../../../support/errors.js";
import { OwnEncoderTokenizer, describeEncoder, type EncoderDescription } from "../../../tokenizers/own-encoder.js";
import type { Attempt } from "../../job/stage.js";

export interface LoadedVocabulary extends TrainedTokenizer, Pick<VocabularyInfo, "origin"> {
  /** What the encoder says of itself, which comes before the problem's settings. */
  own?: { info: EncoderDescription["info"]; isOwnObject: boolean };
}

/** `found` is the user's file in the data folder. It comes first, unless the encoder is more than a file can say. */
export async function fromLoadVocab(attempt: Attempt, found: LoadedVocabulary | undefined): Promise<LoadedVocabulary> {
  const { vocabType, vocabFilename, owner, oovToken } = attempt.job.spec.definition.vocabulary!;
  const { context } = attempt.recorder;
  const problem = (await attempt.problem()) as TextProblem<unknown>;
  const encoder = await commonEncoder(problem, context).catch((error: unknown) => {
    if (!found) throw error;
    context.notice(`${vocabFilename} is used as it is. ${errorMessage(error).split("\n")[0]}`);
  });
  if (!encoder) return found!;
  if ("framing" in encoder) {
    if (found) return found;
    throw new ProblemError(`Problem ${owner}: loadVocab cannot return a Tokenizer. Return it from getOrCreateVocab.`);
  }

  const { info, files, isPlain } = describeEncoder(encoder);
  const own = { info: { ...info, oovToken: info.oovToken ?? oovToken }, isOwnObject: !isPlain };
  if (isPlain && found) return found;
  if (isPlain) {
    const { adopting } = tokenizerKind(vocabType);
    const tokenizer = adopting?.wrap(encoder);
    if (tokenizer) return { tokenizer, origin: "built", own };
    const fault = adopting ? `must return a ${adopting.className}` : "cannot be used";
    throw new ProblemError(`Problem ${owner}: for its vocabType, loadVocab ${fault}.`);
  }
  refuseSpecialTokens(attempt.job.spec.definition.vocabulary!);
  if (!found || files.length === 0) return { tokenizer: new OwnEncoderTokenizer(encoder, files), origin: "built", own };

  const foundFiles = describeEncoder(found.tokenizer.wrapped!).files;
  if (foundFiles.length === 0 || !Buffer.from(files[0].bytes).equals(foundFiles[0].bytes)) {
    throw new ProblemError(
      `Problem ${owner}: loadVocab returns an encoder of its own, and ${vocabFilename} in the data folder is another vocabulary. Move that away.`,
    );
  }
  return { tokenizer: new OwnEncoderTokenizer(encoder, found.tokenizer.files), origin: found.origin, own };
}
