// What dataset_info.json says of a dataset, in protobuf's JSON form.
import type { Json } from "./context.js";
import { ProblemError } from "./errors.js";
import type { Field } from "./fields.js";
import type { TfdsIdentity } from "./kinds/keyed-problem.js";
import type { AllSettings } from "./kinds/later-members.js";
import type { ProblemFacts } from "../manifest/manifest.js";

const TEXT_PROBLEM_VERSION = "1.0.0";

export function describeForTfds(
  { description, citation, homepage, license }: Partial<ProblemFacts>,
  supervisedKeys: readonly string[] | undefined,
): Record<string, Json | undefined> {
  return {
    description,
    citation,
    location: homepage === undefined ? undefined : { urls: [homepage] },
    redistributionInfo: license === undefined ? undefined : { license },
    supervisedKeys: supervisedKeys && { tuple: { items: supervisedKeys.map((featureKey) => ({ featureKey })) } },
  };
}

export function textIdentity(
  {
    name,
    facts,
    fields,
  }: {
    name: string;
    facts: ProblemFacts;
    fields: Field[];
  },
  { decoderOnly, objective }: AllSettings,
): TfdsIdentity {
  if (fields.length === 0) {
    throw new ProblemError(
      `Problem ${name} does not say what its features are, so it has no tfds layout. Write it as a builder.`,
    );
  }
  const hasInputs = objective !== undefined || (!decoderOnly && fields.some((field) => field.name === "inputs"));
  const supervisedKeys = hasInputs ? ["inputs", "targets"] : undefined;
  const info = { ...describeForTfds(facts, supervisedKeys), name, version: TEXT_PROBLEM_VERSION };
  return { dataset: name, folder: `${name}/${TEXT_PROBLEM_VERSION}`, info };
}
