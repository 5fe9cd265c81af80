// The tokenizer of a job whose encoders are the problem's own objects, and so exist only where the problem is.
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { tokenizersFromCode } from "../../../problem/ported/feature-encoders.js";
import { isNumeric } from "../../../problem/fields.js";
import type { TextProblem } from "../../../problem/kinds/text-problem.js";
import { loadStoredTokenizer } from "../../../tokenizers/stored.js";
import type { Job } from "../../job/job.js";
import type { SettledVocabulary } from "../../job/pipeline.js";
import type { Attempt } from "../../job/stage.js";
import { FeatureTokenizers, type JobTokenizer } from "./feature-tokenizers.js";

const KEY = "tokenizer from code";

/** Spares the problem a second call on this thread, which might not give the same. */
export function keepTokenizer(job: Job, tokenizer: Tokenizer): void {
  void job.once(KEY, () => Promise.resolve(tokenizer));
}

export function tokenizerFromCode(attempt: Attempt, settled: SettledVocabulary): Promise<JobTokenizer> {
  const { job, recorder } = attempt;
  return job.once(KEY, async () => {
    const { fields } = job.spec.definition;
    const byFeature = Object.entries(
      settled.byFeature ?? { [fields.find((field) => !isNumeric(field))!.name]: settled },
    );
    const own = byFeature.flatMap(([name, { info, isOwnObject }]) => (isOwnObject ? [[name, info] as const] : []));
    const problem = (await attempt.problem()) as TextProblem<unknown>;
    const fromCode = await tokenizersFromCode(problem, recorder.context, Object.fromEntries(own));
    const all = byFeature.map(
      ([name, { info, paths }]) => [name, fromCode[name] ?? loadStoredTokenizer(info, paths)] as const,
    );
    return settled.byFeature ? new FeatureTokenizers(fields, Object.fromEntries(all)) : all[0][1];
  });
}
