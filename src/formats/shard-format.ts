// The seam between examples and files. The pipeline and the readers know a format only through these types. To add
// one, write a `ShardFormat` and list it in ./formats.ts.
import type { FeatureInfo } from "../manifest/manifest.js";
import type { Example } from "../records/example.js";
import type { RecordScanOptions } from "../records/record-reader.js";
import type { ExampleBatch } from "./example-batch.js";
import type { PythonCode } from "./python.js";
import type { Column } from "./tables/columns.js";

/** What a format is told of a dataset's examples. It is the same when they are written and when they are read. */
export interface Schema {
  /** Empty for a builder, and for a problem that is no text problem. */
  features: Record<string, FeatureInfo>;
  /** Every id of a text is below this. */
  vocabSize: number | undefined;
  /** Set if the examples are packs of at most this many ids. */
  packedLength: number | undefined;
  /** Whether `targets` comes with `targets_loss_mask`, which has 1 for each id that a model is to learn, and else 0. */
  hasLossMask?: boolean;
  /** How many zeros lie between the examples of a pack. A reader is not told. */
  packedSpacing?: number;
}

export const LOSS_MASK = "targets_loss_mask";

/** For examples of which nothing is known beforehand, such as a builder's. */
export const UNKNOWN_SCHEMA: Schema = { features: {}, vocabSize: undefined, packedLength: undefined };

/** A file that is being written from its start to its end. */
export interface OutputFile {
  /** The bytes that it has so far. */
  readonly length: number;
  write(bytes: Uint8Array): void;
}

export interface ShardEncoder {
  /** Batches are cut by their size, and at the same examples in every run. */
  write(batch: ExampleBatch): void;
  finish?(): void;
  /** The size of the `tf.Example`s so far, in a format that TensorFlow Datasets has. */
  readonly exampleBytes?: number;
}

/** An example that has been found in a shard, and is parsed only if it is wanted. */
export interface StoredExample {
  /** Where it, or the block that it is in, starts in the shard's first file. */
  offset: number;
  /** About how much of the file it takes. */
  bytes: number;
  parse(): Example;
}

/** What the Python that opens a dataset needs to know of it. */
export interface OpenedDataset {
  schema: Schema;
  /** The pattern of one split's files, without the extension, such as `train-*-of-00010`. */
  shards: string;
}

export interface ShardFormat {
  /** A shard has one file for each of these ends of a name. The first file stands for the shard. */
  extensions: readonly string[];
  /** `files` has one for each of `extensions`. */
  encoder(files: OutputFile[], schema: Schema): ShardEncoder;
  /** A shard's examples in order. It returns how many there are, the skipped ones included. */
  scan(paths: string[], schema: Schema, options: RecordScanOptions): Generator<StoredExample, number>;
  /**
   * Whether a pack is only its ids, with the end-of-sequence id between its examples. Otherwise each of its features
   * comes with a `<feature>_segmentation` and a `<feature>_position`.
   */
  hasBarePacks?: boolean;
  /** Whether `scan` notices any damage by itself. Otherwise a reader must compare the files' hashes. */
  hasChecksums?: boolean;
  /** Whether it holds any features at all. Otherwise an example may have only those that the schema lists. */
  holdsAnyFeature?: boolean;
  /** The columns that Hugging Face's `datasets` finds in it, if that library reads it. */
  columns?(schema: Schema): Column[];
  /** Lines of Python that open a dataset. They may use `folder`, which is a string. */
  python?(dataset: OpenedDataset): PythonCode;
  /** Why the format cannot hold such examples, if it cannot, as the end of a sentence. It is asked before any text is read. */
  refusal?(schema: Schema): string | undefined;
}
