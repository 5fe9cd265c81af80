// What planning settles for a text job, and all its stages rely on.
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import type { DatasetSplit } from "../../manifest/constants.js";
import type { Json } from "../../problem/context.js";
import type { Field } from "../../problem/fields.js";
import type { Cut } from "../../sources/ranges/range-format.js";
import { loadStoredTokenizer } from "../../tokenizers/stored.js";
import type { Job, JobSpec } from "../job/job.js";
import type { SettledVocabulary } from "../job/pipeline.js";
import { FeatureTokenizers, type JobTokenizer } from "./vocabulary/feature-tokenizers.js";
import type { VocabularyOrigin } from "./vocabulary/origin.js";

/** One call of one of a problem's generators. */
export interface GeneratorCall {
  method: "generateSamples" | "generateTextForVocab" | "generateEncodedSamples";
  split: DatasetSplit;
  /** Whether it gives the dataset's examples. If not, it is the vocabulary's owner that is called. */
  forExamples: boolean;
  forVocabulary: boolean;
  fields: Field[];
  /** The call is stopped after this many samples. */
  limit?: number;
  /** What the problem's `parts` yielded. */
  parts?: Json[];
  /** Set if the method returned a reader whose files can be read in ranges. */
  files?: { columns: readonly string[]; cuts: Cut[] };
}

export interface TextPlan {
  calls: GeneratorCall[];
  /** Set if the tokenizer is known before any text is read. Samples are then encoded as they are read. */
  readyVocabulary?: SettledVocabulary;
  /** For conversations, the text of the template. */
  chatTemplate?: string;
  /** For each step that has gathered something, by its index, the reasons that it listed. */
  gathered: Record<number, string[]>;
}

/** The premise is null unless the job has a `vocab` stage. */
export type TextSpec = JobSpec<TextPlan, VocabularyOrigin | null>;

export function textSpec(job: Job): TextSpec {
  return job.spec as TextSpec;
}

export function callsOf(job: Job): GeneratorCall[] {
  return textSpec(job).plan.calls;
}

/** The tokenizer of the job's vocabulary, loaded once on each thread. */
export function jobTokenizer(job: Job, settled: SettledVocabulary): JobTokenizer {
  const load = ({ info, paths }: SettledVocabulary): Tokenizer => loadStoredTokenizer(info, paths);
  return job.once("tokenizer", () => {
    if (!settled.byFeature) return load(settled);
    const entries = Object.entries(settled.byFeature).map(([name, each]) => [name, load(each)]);
    return new FeatureTokenizers(job.spec.definition.fields, Object.fromEntries(entries));
  });
}
