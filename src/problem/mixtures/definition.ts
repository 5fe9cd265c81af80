// A mixture as plain data, once its parts have been looked at.
import type { DatasetSplit } from "../../manifest/constants.js";
import type { FeatureInfo, ProblemFacts } from "../../manifest/manifest.js";
import type { MixtureInfo } from "../../manifest/mixture.js";
import type { Field } from "../fields.js";
import type { SplitShards } from "../kinds/problem.js";

/** What the examples of a mixture hold. */
export interface MixtureShape {
  features: Record<string, FeatureInfo>;
  /** A field for each feature, which tells the trainer of prefixes. */
  fields: Field[];
  /** Set if the parts are packed already. Each pack then counts as one example. */
  packs?: {
    length: number;
    spacing: number;
    /** Whether a pack without inputs has `inputs = [0]`, as Tensor2Tensor's do. */
    hasPlaceholder: boolean;
  };
}

/** Where a part's examples are. */
export interface PartSource {
  /** The data folder that it is opened in, and its name there. */
  folder: string;
  dataName: string;
  /** Changes whenever its examples, or their meaning, do. */
  version: string;
  splits: Partial<Record<DatasetSplit, { examples: number; bytes: number; sha256: string }[]>>;
}

export interface MixtureDefinition extends MixtureShape {
  info: MixtureInfo;
  /** One for each of `info.parts`. */
  sources: PartSource[];
  /** Set if the examples get task ids. */
  taskIds?: {
    /** The names of the ids that follow the tokenizer's own: the parts' first, then the classes'. */
    tokens: string[];
    maxInputLength?: number;
    maxTargetLength?: number;
  };
  datasetSplits: SplitShards[];
  facts: Partial<ProblemFacts>;
  notices: string[];
}
