import { createHash } from "node:crypto";
import { InputError, UsageError } from "../support/errors.js";
import { plural } from "../support/format.js";
import { withLock } from "../support/lock.js";
import type { CatalogueOptions } from "./catalogue.js";
import { decodeText } from "./decode.js";
import { type MetadataExtractor, allExtractors } from "./extractors.js";
import { DamagedIndexError, type IndexEntry, toCell, withIndex, writeIndex } from "./index-file.js";
import { type MetadataOptions, indexPath } from "./metadata.js";

/** The options of `buildIndex`. */
export interface BuildIndexOptions extends MetadataOptions, CatalogueOptions {
  /** Starts afresh, in place of updating the index that is there. Default: false. */
  force?: boolean;
  /** Called after each record. */
  onProgress?: (counts: IndexCounts) => void;
  /** Called for each record that is left out, with an error that names it and the cause. */
  onBadRecord?: (error: InputError) => void;
}

/** What became of the records read so far. */
export interface IndexCounts {
  /** Books that the index did not have. */
  added: number;
  /** Books whose record had changed. */
  updated: number;
  /** The same bytes as last time, so not parsed again. */
  unchanged: number;
  /** Records that could not be read, and were left out. */
  bad: number;
}

/** What `buildIndex` did. */
export interface IndexSummary extends IndexCounts {
  /** The index file. */
  index: string;
  /** The books in the index, with those that an earlier catalogue had and this one has not. */
  books: number;
}

/** Builds or updates the index that `getEtexts` searches. The old index serves until the new one is whole. */
export async function buildIndex(options: BuildIndexOptions = {}): Promise<IndexSummary> {
  const path = indexPath(options);
  const extractors = [...allExtractors(options.extractors).values()];
  return withLock(`${path}.lock`, () => update(path, extractors, options));
}

async function update(
  path: string,
  extractors: MetadataExtractor[],
  options: BuildIndexOptions,
): Promise<IndexSummary> {
  const schema = { features: extractors.map(({ feature }) => feature), extractors: fingerprint(extractors) };
  const entries = earlierEntries(path, schema, options.force ?? false);
  const known = new Set([...entries.values()].map(({ checksum }) => checksum));
  const { findCatalogue, readCatalogue } = await import("./catalogue.js");
  const { extractValues, parseRecord } = await import("./record.js");
  const counts: IndexCounts = { added: 0, updated: 0, unchanged: 0, bad: 0 };

  const addRecord = async (file: string, bytes: Buffer): Promise<keyof IndexCounts> => {
    const checksum = checksumOf(bytes);
    if (known.has(checksum)) return "unchanged";
    const record = await parseRecord(await decodeText(bytes), file);
    // The parser's strings are slices of the whole record, and would keep it in memory.
    const cells = extractors.map((extractor) => Buffer.from(toCell(extractValues(extractor, record))).toString());
    const outcome = entries.has(record.id) ? "updated" : "added";
    entries.set(record.id, { checksum, cells });
    return outcome;
  };

  const catalogue = await findCatalogue(options);
  let firstFailure: InputError | undefined;
  for await (const { file, read } of readCatalogue(catalogue)) {
    try {
      const outcome = await addRecord(file, read());
      counts[outcome]++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      counts.bad++;
      firstFailure ??= error;
      options.onBadRecord?.(error);
    }
    options.onProgress?.({ ...counts });
  }
  if (counts.added + counts.updated + counts.unchanged === 0) {
    const found = firstFailure ? `only ${plural(counts.bad, "bad record")} (${firstFailure.message})` : "no .rdf files";
    throw new InputError(
      { file: catalogue },
      `found ${found}. Name rdf-files.tar.zip, rdf-files.tar.bz2 or a folder that they were unpacked in.`,
    );
  }
  // The file is not rewritten without need, so that the datasets that were made from it stay current.
  if (counts.added + counts.updated > 0) writeIndex(path, schema, entries);
  return { index: path, books: entries.size, ...counts };
}

function earlierEntries(
  path: string,
  schema: { features: string[]; extractors: string },
  rebuild: boolean,
): Map<number, IndexEntry> {
  try {
    // The index is opened for a rebuild too, so that someone else's file or a newer index is never overwritten.
    const entries = withIndex(path, (index) => {
      if (rebuild) return [];
      const lost = index.features.filter((feature) => !schema.features.includes(feature));
      if (lost.length > 0) {
        throw new UsageError(
          `Updating ${path} needs the extractors that it was built with: ${lost.join(", ")}. ` +
            "Pass them to buildIndex, or rebuild the index without them (--force).",
        );
      }
      const checksums = index.extractors === schema.extractors ? index.checksums() : undefined;
      const columns = schema.features.map((feature) => index.cells(feature));
      return index.ids().map((id, row) => {
        const entry = { checksum: checksums?.[row] ?? "", cells: columns.map((cells) => cells?.[row] ?? "") };
        return [id, entry] as const;
      });
    });
    return new Map(entries);
  } catch (error) {
    if (rebuild && error instanceof DamagedIndexError) return new Map();
    throw error;
  }
}

/** Changes with an extractor's `extract` method or plain fields, so that every record is then parsed again. */
function fingerprint(extractors: MetadataExtractor[]): string {
  const isPlain = (value: unknown): boolean => [value].flat().every((item) => typeof item !== "object");
  const parts = extractors.map((each) => [each.feature, each.extract, Object.values(each).filter(isPlain)]);
  return checksumOf(parts.join("\n"));
}

function checksumOf(content: Buffer | string): string {
  return createHash("sha256").update(content).digest().toString("base64url", 0, 12);
}
