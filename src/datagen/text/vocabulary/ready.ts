// A vocabulary that is known when the job is planned.
import { tokenizerKind } from "../../../../encoders/kinds.js";
import type { Planning, SettledVocabulary } from "../../job/pipeline.js";

export async function readyVocabulary({ definition, recorder }: Planning): Promise<SettledVocabulary | undefined> {
  if (!definition.vocabulary) return undefined;
  const type = definition.vocabulary.vocabType;
  const tokenizer = tokenizerKind(type).load([], {}, recorder.context.notice);
  return { info: { type, size: tokenizer.vocabSize }, paths: [] };
}
