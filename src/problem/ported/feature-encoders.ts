// Asks a problem's code for the encoders of its features.
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import type { VocabularyInfo } from "../../manifest/manifest.js";
import { showValue } from "../../support/format.js";
import { sha256 } from "../../support/hash.js";
import {
  OwnEncoderTokenizer,
  describeEncoder,
  faultOfEncoder,
  type FeatureEncoder,
} from "../../tokenizers/own-encoder.js";
import type { ProblemContext } from "../context.js";
import { ProblemError, runUserCode } from "../errors.js";
import type { FeatureEncoders } from "../kinds/ported-members.js";
import type { TextProblem } from "../kinds/text-problem.js";
import { laterMember } from "../overrides.js";
import { vocabularyOwner, type VocabularyDefinition } from "../vocabulary-definition.js";

export const isEncoder = (given: FeatureEncoders[string]): given is FeatureEncoder => "encode" in given;

function checkedEncoder(value: unknown, problem: string, source: string): FeatureEncoder {
  const fault = faultOfEncoder(value);
  if (!fault) return value as FeatureEncoder;
  throw new ProblemError(
    `Problem ${problem}: ${source} must give an encoder, which has encode, decode and vocabSize, but ${fault}.`,
  );
}

/** An encoder that the problem's code gives has only the special ids that it makes itself. */
export function refuseSpecialTokens({ owner, specialTokens }: VocabularyDefinition): void {
  if (!specialTokens?.length) return;
  throw new ProblemError(
    `Problem ${owner} has an encoder of its own, so specialTokens and an objective's sentinels cannot be added to it.`,
  );
}

export function hasEncoders(problem: TextProblem<unknown>): boolean {
  return [problem, vocabularyOwner(problem)].some(
    (each) => laterMember(each, "featureEncoders") ?? laterMember(each, "getOrCreateVocab") ?? each.loadVocab,
  );
}

/** What `featureEncoders` returns. A problem without that method has those of its vocabulary's owner, if any. */
export async function namedEncoders(problem: TextProblem<unknown>, context: ProblemContext): Promise<FeatureEncoders> {
  const method = laterMember(problem, "featureEncoders") ?? laterMember(vocabularyOwner(problem), "featureEncoders");
  if (!method) return {};
  const given: unknown = await runUserCode(`Problem ${problem.name}: featureEncoders failed`, () => method(context));
  if (typeof given !== "object" || given === null || Object.getPrototypeOf(given) !== Object.prototype) {
    throw new ProblemError(
      `Problem ${problem.name}: featureEncoders must return an object such as { inputs, targets }, not ${showValue(given)}.`,
    );
  }
  for (const [name, value] of Object.entries(given)) {
    const isSettings = value?.constructor === Object && !["encode", "decode", "vocabSize"].some((key) => key in value);
    if (!isSettings) checkedEncoder(value, problem.name, `featureEncoders, for ${name},`);
  }
  return given as FeatureEncoders;
}

/** The encoder of the features that `featureEncoders` leaves out, if the problem's code gives it. */
export async function commonEncoder(
  problem: TextProblem<unknown>,
  context: ProblemContext,
): Promise<FeatureEncoder | undefined> {
  const owner = vocabularyOwner(problem);
  const ported = laterMember(problem, "getOrCreateVocab") ?? laterMember(owner, "getOrCreateVocab");
  const method = ported ?? owner.loadVocab?.bind(owner);
  if (!method) return undefined;
  const name = ported ? "getOrCreateVocab" : "loadVocab";
  const given = await runUserCode<unknown>(`Problem ${owner.name}: ${name} failed`, () => method(context));
  return checkedEncoder(given, owner.name, name);
}

/** The tokenizers that run the problem's own encoders, for features whose vocabularies were settled earlier. */
export async function tokenizersFromCode(
  problem: TextProblem<unknown>,
  context: ProblemContext,
  vocabularies: Record<string, VocabularyInfo>,
): Promise<Record<string, Tokenizer>> {
  const named = await namedEncoders(problem, context);
  const needsCommon = Object.keys(vocabularies).some((feature) => !named[feature]);
  const common = needsCommon ? await commonEncoder(problem, context) : undefined;
  const entries = Object.entries(vocabularies).map(([feature, info]) => {
    const encoder = named[feature] ?? common;
    if (!encoder || !isEncoder(encoder))
      throw new ProblemError(`Problem ${problem.name} gives no encoder for ${feature}. Name it in featureEncoders.`);
    const { files } = describeEncoder(encoder);
    // A file that the user wrote may be laid out in another way than ours, so its hash says nothing.
    const isOtherFile = info.origin === "built" && files.length > 0 && sha256(files[0].bytes) !== info.sha256;
    if (encoder.vocabSize === info.size && !isOtherFile) return [feature, new OwnEncoderTokenizer(encoder, files)];
    throw new ProblemError(
      `Problem ${problem.name} now gives another encoder for ${feature} than the one that its data is made with. ` +
        "It must give the same on every call. If you have changed it, generate the data again with --force.",
    );
  });
  return Object.fromEntries(entries);
}
