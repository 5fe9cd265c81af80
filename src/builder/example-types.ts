// The types of the examples that `load` gives.
import type { AnyExample } from "../dataset/read/as-dataset.js";
import type { NdArray, OutputOf } from "../features/index.js";
import type { BuilderInfo } from "./builder-problem.js";

/** An example of plain text or chat. */
export type TextExample = {
  /** The ids of the text. */
  targets: NdArray<"int32">;
  /** With chat or `decoderOnly`, 1 for each id that a model is to learn, and else 0. */
  targets_loss_mask?: NdArray<"int32">;
  /** In a pack, the number of each id's example, from 1. */
  targets_segmentation?: NdArray<"int32">;
  /** In a pack, each id's position in its example. */
  targets_position?: NdArray<"int32">;
};

/** An example with inputs. `Targets` is `number` for a class, and `NdArray<"float32">` for real values. */
export type PairExample<Targets = NdArray<"int32">> = Omit<TextExample, "targets"> & {
  /** The ids of the inputs. */
  inputs: NdArray<"int32">;
  /** What a model is to give for them. */
  targets: Targets;
  /** In a pack, the number of each id's example, from 1. */
  inputs_segmentation?: NdArray<"int32">;
  /** In a pack, each id's position in its example. */
  inputs_position?: NdArray<"int32">;
};

/** What `load` gives for an instance of this builder or problem, with the settings of its base class. */
export type LoadedExample<Source> = Source extends { info(): BuilderInfo }
  ? OutputOf<ReturnType<Source["info"]>["features"]>
  : Source extends { numClasses: unknown }
    ? PairExample<number>
    : Source extends { ntasks: unknown }
      ? PairExample<NdArray<"float32">>
      : Source extends { generateSamples(context: never): infer Samples }
        ? Awaited<Samples> extends Iterable<{ inputs: unknown }> | AsyncIterable<{ inputs: unknown }>
          ? PairExample
          : TextExample
        : AnyExample;
