import type { Cut } from "./ranges/range-format.js";

/**
 * Rows of text cells as UTF-8 bytes, the form in which text moves between threads.
 *
 * With `n` columns, the cell in row `r` and column `c` is `bytes[bounds[2 * i]]` up to `bytes[bounds[2 * i + 1]]`,
 * where `i = r * n + c`. Every cell is valid UTF-8; what lies between the cells does not matter. Each array has an
 * ArrayBuffer to itself, which the receiver may transfer.
 */
export interface TextBatch {
  rows: number;
  bytes: Uint8Array;
  bounds: Int32Array;
  /** Readers give these only if the session has `tracksOrigins`. */
  origins?: Origins;
}

/** Where the rows of a batch are in their files. */
export interface Origins {
  /** One file for all rows, or one for each. */
  files: string[];
  /** What `numbers` count, from 1. A file with no lines, such as Parquet, has rows. */
  unit: "line" | "row";
  /** Where each row starts. There are none if each row is a whole file. */
  numbers?: number[];
}

/**
 * What the readers return: an async iterable of samples. When `generateSamples` returns one as it is, the pipeline
 * takes its bytes and never makes a string or an object for a sample.
 */
export abstract class TextSource<Sample> implements AsyncIterable<Sample> {
  /** @internal The sample's key for each column; none for a source of bare strings. */
  abstract readonly columns: readonly string[];

  /** @internal All rows in order, in batches of a megabyte or so. */
  abstract batches(): AsyncIterable<TextBatch>;

  /**
   * @internal How the files can be cut into ranges that any thread reads, or undefined if they must be read in order.
   * It gives the notices that rest on the start of the source.
   */
  async cuts(): Promise<Cut[] | undefined> {
    return undefined;
  }

  /** Opens the files, and starts a pass over the samples. */
  abstract [Symbol.asyncIterator](): AsyncIterator<Sample>;
}

/** The key of a column whose cells are JSON, so that a value keeps its type and its white space. */
export const jsonKey = (key: string): string => `\0json ${key}`;

export const isJsonKey = (key: string): boolean => key.startsWith(jsonKey(""));
