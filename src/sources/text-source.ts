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
}

export interface LineFiles {
  /** The sample's key for each file of a group. */
  columns: readonly string[];
  /** The groups follow one another. */
  groups: string[][];
  /** Whether pairs with an empty side are left out. */
  dropEmpty: boolean;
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
   * @internal Set if the rows are just the lines of regular, uncompressed files whose first bytes look like UTF-8 cut
   * at `\n`, so that tasks can read byte ranges of them side by side.
   */
  lineFiles(): LineFiles | undefined {
    return undefined;
  }

  /** Opens the files, and starts a pass over the samples. */
  abstract [Symbol.asyncIterator](): AsyncIterator<Sample>;
}
