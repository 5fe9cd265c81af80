// The index is one file, laid out by column, so that a query reads only the features that it asks about:
//
//   a line of JSON   { format, version, books, extractors, ids, checksums, features: [[name, bytes], ...] }
//   the columns      ids (ascending), checksums of the records, then each feature; the header has their sizes
//
// A column is UTF-8, with U+001E after each book's cell and U+001F between the values in a cell.
import { fstatSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../support/errors.js";
import { readInto, unlessMissing, withFile, writeFileAtomic } from "../support/files.js";

const FORMAT = "t2t-ts gutenberg index";
const VERSION = 1;
const END_OF_CELL = "\x1e";
const BETWEEN_VALUES = "\x1f";
const LONGEST_HEADER = 2 ** 16;

interface Header {
  format: string;
  version: number;
  books: number;
  /** A fingerprint of the extractors' code. */
  extractors: string;
  ids: number;
  checksums: number;
  features: [name: string, bytes: number][];
}

export interface IndexEntry {
  checksum: string;
  /** One for each feature. */
  cells: string[];
}

export const toCell = (values: string[]): string => values.join(BETWEEN_VALUES);
export const fromCell = (cell: string): string[] => (cell === "" ? [] : cell.split(BETWEEN_VALUES));

export function writeIndex(
  path: string,
  { features, extractors }: { features: string[]; extractors: string },
  entries: Map<number, IndexEntry>,
): void {
  const rows = [...entries].sort(([a], [b]) => a - b);
  const encode = (cellOf: (id: number, entry: IndexEntry) => string): Buffer =>
    Buffer.from(rows.map(([id, entry]) => cellOf(id, entry) + END_OF_CELL).join(""));
  const ids = encode((id) => String(id));
  const checksums = encode((_, entry) => entry.checksum);
  const columns = features.map((_, at) => encode((_, entry) => entry.cells[at]));
  const header: Header = {
    format: FORMAT,
    version: VERSION,
    books: rows.length,
    extractors,
    ids: ids.length,
    checksums: checksums.length,
    features: features.map((name, at) => [name, columns[at].length]),
  };
  mkdirSync(dirname(path), { recursive: true });
  writeFileAtomic(path, Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), ids, checksums, ...columns]));
}

/** An index file of ours whose content is not what its header says. */
export class DamagedIndexError extends InputError {
  constructor(file: string) {
    super({ file }, "this index is damaged. Build it again with t2t gutenberg index --force.");
  }
}

/**
 * The columns last read, so that a loop over `getMetadata` reads each of them once. Jobs can share this safely: it is
 * keyed by the file's identity, and a reader uses it without awaiting anything.
 */
let recent: { stamp: string; columns: Map<number, string[]> } | undefined;

/** Runs `use` on the index at `path`, or gives undefined if there is none. Replacing the file does not disturb `use`. */
export function withIndex<T>(path: string, use: (index: IndexReader) => T): T | undefined {
  return unlessMissing(() => withFile(path, "r", (descriptor) => use(new IndexReader(path, descriptor))));
}

class IndexReader {
  readonly features: string[];
  readonly extractors: string;
  private readonly books: number;
  /** Where each column begins, and the last one ends. */
  private readonly bounds: number[];
  private readonly columns: Map<number, string[]>;

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
  ) {
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw new InputError({ file: path }, "this is a folder. Name a file for the index.");
    const { header, length } = readHeader(path, descriptor);
    this.features = header.features.map(([name]) => name);
    this.extractors = header.extractors;
    this.books = header.books;
    this.bounds = [length];
    for (const bytes of [header.ids, header.checksums, ...header.features.map(([, bytes]) => bytes)]) {
      this.bounds.push(this.bounds.at(-1)! + bytes);
    }
    if (this.bounds.at(-1) !== stats.size) throw new DamagedIndexError(path);
    const stamp = [path, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
    if (recent?.stamp !== stamp) recent = { stamp, columns: new Map() };
    this.columns = recent.columns;
  }

  ids(): number[] {
    return this.column(0).map(Number);
  }

  rowOf(id: number): number | undefined {
    const ids = this.column(0);
    let low = 0;
    let high = ids.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (Number(ids[middle]) < id) low = middle + 1;
      else high = middle;
    }
    return Number(ids[low]) === id ? low : undefined;
  }

  checksums(): string[] {
    return this.column(1);
  }

  cells(feature: string): string[] | undefined {
    return this.features.includes(feature) ? this.column(2 + this.features.indexOf(feature)) : undefined;
  }

  private column(at: number): string[] {
    let cells = this.columns.get(at);
    if (!cells) {
      const bytes = Buffer.allocUnsafe(this.bounds[at + 1] - this.bounds[at]);
      const read = readInto(this.descriptor, bytes, this.bounds[at]);
      cells = bytes.toString("utf8", 0, read).split(END_OF_CELL);
      if (cells.pop() !== "" || cells.length !== this.books) throw new DamagedIndexError(this.path);
      this.columns.set(at, cells);
    }
    return cells;
  }
}

function readHeader(file: string, descriptor: number): { header: Header; length: number } {
  const buffer = Buffer.allocUnsafe(LONGEST_HEADER);
  const start = buffer.subarray(0, readInto(descriptor, buffer, 0));
  const opening = `{"format":"${FORMAT}"`;
  if (start.toString("utf8", 0, opening.length) !== opening) {
    throw new InputError({ file }, "this is not an index that t2t gutenberg index wrote. Name another file.");
  }
  const length = start.indexOf("\n") + 1;
  let header: Header;
  try {
    header = JSON.parse(start.toString("utf8", 0, length)) as Header;
  } catch {
    throw new DamagedIndexError(file);
  }
  if (header.version > VERSION) {
    throw new InputError(
      { file },
      `this index has format version ${header.version}, and this t2t-ts reads up to version ${VERSION}. ` +
        "Upgrade t2t-ts, or build an index in another file.",
    );
  }
  const { features, ids, checksums } = header;
  const isSize = (bytes: number): boolean => Number.isSafeInteger(bytes) && bytes >= 0;
  const isWhole = Array.isArray(features) && [ids, checksums, ...features.map((pair) => pair?.[1])].every(isSize);
  if (header.version !== VERSION || !isWhole) throw new DamagedIndexError(file);
  return { header, length };
}
