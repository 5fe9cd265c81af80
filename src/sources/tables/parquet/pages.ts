// Reads a column of a row group a page at a time. hyparquet decodes each page, but its own readers hold a whole row
// group, which may be the whole file. These parts of it are not in its main entry, so its version is pinned.
import type { ColumnMetaData, Compressors, DecodedArray, ParquetParsers, RowGroup, SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { getMaxRepetitionLevel, getTreePath } from "hyparquet/src/schema.js";
import type { SeekableFile } from "../../files/seekable.js";
import type { ValueFormat } from "../typed-values.js";
import { checkPage, type ColumnDecoder, type PageHeader } from "./page-runs.js";

/** What all columns of a file are read with. */
export interface PageSource {
  file: SeekableFile;
  schema: SchemaTree;
  compressors: Compressors;
  /** What is done to a leaf's values before they are put together, by its dotted path. */
  leafFormats?: ReadonlyMap<string, ValueFormat>;
}

/** A page's header does not say how long it is. Most fit in this, but its statistics may hold whole values. */
const FIRST_HEADER_BYTES = 2 ** 10;
/** A few bytes can claim any count of equal values, which would all be put in memory. */
const MAX_PAGE_VALUES = 2 ** 26;

/** The values of one leaf of the schema: a value for each row, or a list if the leaf is inside one. */
class PageReader {
  private readonly decoder: ColumnDecoder;
  private readonly isRepeated: boolean;
  private position: number;
  private readonly end: number;
  private dictionary: DecodedArray | undefined;
  private values: DecodedArray = [];
  private used = 0;

  constructor(
    private readonly file: SeekableFile,
    private readonly column: ColumnMetaData,
    { schema, compressors }: PageSource,
    parsers: ParquetParsers,
  ) {
    const { path_in_schema: pathInSchema, type, codec } = column;
    const schemaPath = getTreePath(schema, pathInSchema);
    this.decoder = { pathInSchema, type, codec, element: schemaPath.at(-1)!.element, schemaPath, parsers, compressors };
    this.isRepeated = getMaxRepetitionLevel(schemaPath) > 0;
    this.position = Number(column.dictionary_page_offset || column.data_page_offset);
    this.end = this.position + Number(column.total_compressed_size);
  }

  get name(): string {
    return this.column.path_in_schema.join(".");
  }

  /** Reads pages until a row is at hand, and returns how many are. */
  fill(): number {
    // The last list of a page may go on in the next.
    const atHand = (): number => this.values.length - this.used - (this.isRepeated && this.position < this.end ? 1 : 0);
    while (atHand() < 1) this.readPage(0);
    return atHand();
  }

  take(rows: number): DecodedArray {
    this.used += rows;
    return this.values.slice(this.used - rows, this.used);
  }

  /** Call before anything is taken. Outside lists, a page's header says how many rows it has, so it is not decoded. */
  skip(rows: number): void {
    let left = rows;
    while (left > 0 && !this.isRepeated && this.values.length === 0) left -= this.readPage(left);
    while (left > 0) left -= this.take(Math.min(left, this.fill())).length;
  }

  /** Passes over the next page if it has no more than `skippable` rows, and then returns their count. */
  private readPage(skippable: number): number {
    const header = this.readHeader(skippable > 0);
    const start = this.position;
    this.position += header.compressed_page_size;
    const count = (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)?.num_values;
    const mostValues = Math.min(MAX_PAGE_VALUES, Number(this.column.num_values));
    const isDictionary = header.type === "DICTIONARY_PAGE";
    if (
      count === undefined ||
      !(count >= 0 && count <= (isDictionary ? MAX_PAGE_VALUES : mostValues) && this.position >= start)
    ) {
      throw new Error("the header of a page is broken");
    }
    if (!isDictionary && count <= skippable) return count;

    const stored = this.file.slice(start, this.position, this.end);
    const decoder = { ...this.decoder, compressors: checkPage(new Uint8Array(stored), header, this.decoder) };
    const reader = { view: new DataView(stored), offset: 0 };
    const unfinished = this.isRepeated ? this.values.slice(this.used) : undefined;
    const { data = [] } = readPage(reader, header, decoder, this.dictionary, unfinished, 0);
    if (isDictionary) this.dictionary = convert(data, this.decoder);
    else {
      this.values = data;
      this.used = 0;
    }
    return 0;
  }

  /** Remote pages are fetched ahead, unless they may be skipped. */
  private readHeader(maySkip: boolean): PageHeader {
    const left = this.end - this.position;
    if (!(left > 0)) throw new Error("a column has fewer rows than the file says");
    for (let size = Math.min(FIRST_HEADER_BYTES, left); ; size = Math.min(16 * size, left)) {
      const bytes = this.file.slice(this.position, this.position + size, maySkip ? undefined : this.end);
      const reader = { view: new DataView(bytes), offset: 0 };
      try {
        const header = parquetHeader(reader);
        if (reader.offset >= size && size < left) continue;
        this.position += reader.offset;
        return header;
      } catch (error) {
        if (size === left) throw error;
      }
    }
  }
}

/** The values of one node of the schema in one row group. Only the leaves below that node are read. */
export class NodeReader {
  private readonly leaves: PageReader[];
  private readonly parsers: ParquetParsers;
  /** The node's top-level column, without the branches that do not lead to the node. */
  private readonly branch: SchemaTree;

  constructor(
    private readonly source: PageSource,
    group: RowGroup,
    path: string[],
    parsers: Partial<ParquetParsers>,
  ) {
    this.parsers = { ...DEFAULT_PARSERS, ...parsers };
    this.leaves = leavesBelow(group, path).map((column) => new PageReader(source.file, column, source, this.parsers));
    if (this.leaves.length === 0) throw new Error("a row group lacks a column");
    const [, ...nodes] = getTreePath(source.schema, path);
    this.branch = nodes.reduceRight((child, parent) => ({ ...parent, children: [child] }));
  }

  /** The count of rows that can be taken now, which is at least one. */
  fill(): number {
    return Math.min(...this.leaves.map((leaf) => leaf.fill()));
  }

  skip(rows: number): void {
    for (const leaf of this.leaves) leaf.skip(rows);
  }

  /** The value of the top-level column for each of the next rows. */
  take(rows: number): DecodedArray {
    const columns = new Map(this.leaves.map((leaf) => [leaf.name, leaf.take(rows)]));
    for (const [name, values] of columns) {
      const format = this.source.leafFormats?.get(name);
      if (format) columns.set(name, Array.from(values as ArrayLike<unknown>, format));
    }
    assembleNested(columns, this.branch, this.parsers);
    return columns.get(this.branch.path.join("."))!;
  }
}

export function leavesBelow(group: RowGroup, path: readonly string[]): ColumnMetaData[] {
  return group.columns
    .flatMap(({ meta_data: column }) => column ?? [])
    .filter((column) => path.every((name, depth) => column.path_in_schema[depth] === name));
}
