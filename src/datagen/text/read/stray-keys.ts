// Tensor2Tensor stores every key of a sample as a feature. We store those that are declared, and tell of the others.
import type { Attempt } from "../../job/stage.js";
import type { GeneratorCall } from "../plan.js";

/** A check for each sample of a call, if its samples are the dataset's. */
export function strayKeyCheck(call: GeneratorCall, { recorder }: Attempt): ((sample: object) => void) | undefined {
  if (call.method !== "generateSamples" || !call.forExamples) return undefined;
  const seen = new Set(call.fields.map(({ key }) => key));
  return (sample) => {
    for (const key in sample) {
      if (seen.has(key)) continue;
      seen.add(key);
      recorder.context.notice(
        `The samples' key ${JSON.stringify(key)} is not stored. To store it, declare it in exampleReadingSpec or keepColumns.`,
      );
    }
  };
}
