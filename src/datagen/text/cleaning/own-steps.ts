// Makes a step of a user's function, and checks what that returns.
import { isDeepStrictEqual } from "node:util";
import type { Field } from "../../../problem/fields.js";
import type { SampleStep, Step, StepSample } from "../../../steps/step.js";
import { messagesIn } from "../../../steps/texts.js";
import { showValue } from "../../../support/format.js";

const LONGEST_REASON = 100;

/** A user's step returned something that is neither a sample nor a reason. */
export class WrongResult extends Error {}

function checkedSample(result: unknown, fields: readonly Field[]): StepSample {
  if (result instanceof Promise) {
    // Its own failure would otherwise end the process before ours is told.
    result.catch(() => {});
    throw new WrongResult("it returned a promise, and a step cannot be async.");
  }
  if (typeof result !== "object" || result === null || Array.isArray(result)) {
    throw new WrongResult(
      `it returned ${showValue(result)}. Return the sample to keep it, or a few words that say why it is dropped.`,
    );
  }
  const sample = result as StepSample;
  for (const { key, type } of fields) {
    const value = sample[key];
    const isList = type === "texts" || type === "messages";
    if (value === undefined) throw new WrongResult(`it returned a sample without "${key}".`);
    if (type === "text" ? typeof value !== "string" : isList && !Array.isArray(value))
      throw new WrongResult(`it returned ${showValue(value)} as "${key}", which is no ${isList ? "list" : "string"}.`);
  }
  return sample;
}

/** The function gets a copy, which it may change in place. */
export function ownStep(step: Step, fields: readonly Field[]): SampleStep {
  return {
    apply(sample, context) {
      const copy: StepSample = {};
      for (const { key, type } of fields) {
        const value = type === "messages" ? messagesIn(sample[key]) : sample[key];
        // A broken conversation is reported when it is encoded.
        if (value === undefined) return sample;
        copy[key] = typeof value === "object" ? structuredClone(value) : value;
      }
      const result: unknown = step(copy, { ...context });
      if (typeof result === "string" && result !== "") return result.slice(0, LONGEST_REASON).toWellFormed();
      const returned = checkedSample(result, fields);
      if (fields.every(({ key }) => isDeepStrictEqual(returned[key], sample[key]))) return sample;
      return returned;
    },
  };
}
