import { rmSync } from "node:fs";
import { join } from "node:path";
import { InputError, UsageError } from "../support/errors.js";
import { resolvePath } from "../support/files.js";
import { showValue } from "../support/format.js";
import { currentSession } from "../support/session.js";
import { decodeText } from "./decode.js";
import { type MetadataFeature, type MetadataExtractor, allExtractors, unknownFeature } from "./extractors.js";
import { fetchFile } from "./fetch-file.js";
import { fromCell, toCell, withIndex } from "./index-file.js";
import { withoutMarcMarks } from "./marc.js";
import { type MirrorOptions, bookNumber, cacheFolder, chooseMirrors } from "./mirrors.js";
import { type Condition, type Query, compileQuery } from "./query.js";
import type { BookRecord } from "./record.js";

/** The options of `getMetadata` and `getEtexts`. */
export interface MetadataOptions extends MirrorOptions {
  /** The index file. Default: `GUTENBERG_INDEX`, then `catalogue.index` in the cache folder. */
  index?: string;
  /** Features of your own, beside the built-in ones. */
  extractors?: readonly MetadataExtractor[];
}

export function indexPath(options: MetadataOptions): string {
  return resolvePath(options.index || process.env.GUTENBERG_INDEX || join(cacheFolder(options), "catalogue.index"));
}

/** The index's path. The index is recorded as an input of the running job, whose data depends on what it says. */
function consultedIndex(options: MetadataOptions): string {
  const path = indexPath(options);
  currentSession().dependsOn(path);
  return path;
}

/**
 * A book's values for a feature, which may be none. They come from the index if that has them, and else from the
 * book's own record on a mirror. Throws a `GutenbergError` if that record cannot be had.
 */
export async function getMetadata(
  feature: MetadataFeature,
  id: number,
  options: MetadataOptions = {},
): Promise<Set<string>> {
  id = bookNumber(id);
  const extractors = allExtractors(options.extractors);
  const indexed = withIndex(consultedIndex(options), (index) => {
    const row = index.rowOf(id);
    return { features: index.features, cell: row === undefined ? undefined : index.cells(feature)?.[row] };
  });
  if (indexed?.cell !== undefined) return new Set(shown(feature, fromCell(indexed.cell)));

  const extractor = extractors.get(feature);
  if (!extractor && indexed?.features.includes(feature)) {
    throw new UsageError(`Book ${id} is not in the index. To read "${feature}" from its record, pass \`extractors\`.`);
  }
  if (!extractor) {
    const known = new Set([...extractors.keys(), ...(indexed?.features ?? [])]);
    throw unknownFeature(feature, [...known], "To add one, pass a MetadataExtractor in `extractors`.");
  }
  const { extractValues } = await import("./record.js");
  return new Set(shown(feature, extractValues(extractor, await loadRecord(id, options))));
}

function shown(feature: string, values: string[]): string[] {
  return values.map((value) => withoutMarcMarks(feature, value));
}

async function loadRecord(id: number, options: MirrorOptions): Promise<BookRecord> {
  const name = `pg${id}.rdf`;
  const wanted = {
    name: `catalogue record for book ${id}`,
    paths: [`cache/epub/${id}/${name}`],
    folderPaths: [`epub/${id}/${name}`, `${id}/${name}`, name],
    cacheName: name,
  };
  const settings = chooseMirrors(options);
  const { bytes, file } = await fetchFile(wanted, settings);
  const { parseRecord } = await import("./record.js");
  try {
    const record = await parseRecord(await decodeText(bytes), file);
    if (record.id === id) return record;
    throw new InputError({ file }, `this is the record of book ${record.id}, not of book ${id}.`);
  } catch (error) {
    // A bad record is taken out of the cache, so that the next call asks the mirror again.
    if (!settings.mirrors.includes(settings.cacheDir)) rmSync(join(settings.cacheDir, name), { force: true });
    throw error;
  }
}

/** The numbers, ascending, of the books in the index that have this value for a feature. See {@link Condition}. */
export function getEtexts(feature: MetadataFeature, value: Condition, options?: MetadataOptions): Promise<Set<number>>;
/** The numbers, ascending, of the books in the index that meet every condition. `{}` gives all of them. */
export function getEtexts(query: Query, options?: MetadataOptions): Promise<Set<number>>;
export async function getEtexts(
  first: MetadataFeature | Query,
  second?: Condition | MetadataOptions,
  third?: MetadataOptions,
): Promise<Set<number>> {
  const idsOf = (query: Query, options: MetadataOptions = {}): Set<number> =>
    new Set(listBooks(query, [], options).map(({ id }) => id));
  if (typeof first !== "string") return idsOf(first, second as MetadataOptions);
  if (second === undefined) throw new UsageError(`getEtexts(${showValue(first)}, value) needs a value to look for.`);
  return idsOf({ [first]: second as Condition }, third);
}

function shownCell(feature: string, cell: string): string {
  return cell.includes("$") ? toCell(shown(feature, fromCell(cell))) : cell;
}

interface ListedBook {
  id: number;
  values: Record<string, string[]>;
}

/** The books that meet a query, each with its values for `features`. */
export function listBooks(query: Query, features: string[], options: MetadataOptions): ListedBook[] {
  const tests = compileQuery(query);
  const path = consultedIndex(options);
  const found = withIndex(path, (index) => {
    const cellsOf = (feature: string): string[] => {
      const cells = index.cells(feature);
      if (cells) return cells;
      throw unknownFeature(feature, index.features, "To add one, pass its extractor to buildIndex.");
    };
    const ids = index.ids();
    let rows = [...ids.keys()];
    for (const { feature, passes } of tests) {
      const cells = cellsOf(feature);
      rows = rows.filter((row) => passes(shownCell(feature, cells[row])));
    }
    return rows.map((row) => ({
      id: ids[row],
      values: Object.fromEntries(features.map((feature) => [feature, shown(feature, fromCell(cellsOf(feature)[row]))])),
    }));
  });
  if (found) return found;
  throw new InputError(
    { file: path },
    "a search needs the index of Project Gutenberg's catalogue, and there is none here. " +
      `Build it with: t2t gutenberg index --index="${path}"`,
  );
}
