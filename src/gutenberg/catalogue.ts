// The catalogue's records, one at a time, from an archive or a folder.
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { iterArchive } from "../download/archives/archive.js";
import { DownloadError } from "../download/errors.js";
import { downloadFile } from "../download/network/transfer.js";
import { InputError, errorMessage } from "../support/errors.js";
import { unlessMissing } from "../support/files.js";
import { formatBytes } from "../support/format.js";
import { GutenbergError } from "./errors.js";
import { type MirrorOptions, type Source, chooseSource, parsePlace, showMirror, urlOn } from "./mirrors.js";

export type CatalogueOptions = MirrorOptions & {
  /**
   * The path or URL of `rdf-files.tar.zip` or `rdf-files.tar.bz2`, or a folder of `.rdf` files.
   * Default: the mirror's catalogue, which is downloaded to the cache folder.
   */
  catalogue?: string | URL;
  /** Called several times a second while the catalogue is downloaded, with sizes in bytes. */
  onDownload?: (progress: { received: number; total?: number }) => void;
};

export interface CatalogueRecord {
  file: string;
  /** Throws an InputError if this one record cannot be read. */
  read(): Buffer;
}

/** The zip file comes first because it unpacks several times faster. */
const ARCHIVES = ["rdf-files.tar.zip", "rdf-files.tar.bz2"];
const FEEDS = "cache/epub/feeds";
/** Real records reach a few hundred kilobytes, for audio books of many files. */
const LARGEST_RECORD = 32e6;

/** Leaves out the `._` files that macOS adds to archives. */
const isRecord = (name: string): boolean => /(?:^|[\\/])(?!\._)[^\\/]+\.rdf$/i.test(name);

/** The path of the catalogue, after downloading it if need be. */
export async function findCatalogue(options: CatalogueOptions): Promise<string> {
  const source = chooseSource(options);
  if (!options.catalogue) return fromMirrors(source, options);
  const place = parsePlace(options.catalogue);
  if (place instanceof URL) {
    return download(place.href, ARCHIVES[place.pathname.endsWith(".bz2") ? 1 : 0], source, options);
  }
  if (existsSync(place)) return place;
  throw new InputError({ file: place }, "there is no such file or folder. Check the catalogue's path.");
}

async function fromMirrors(source: Source, options: CatalogueOptions): Promise<string> {
  const reasons: string[] = [];
  for (const mirror of source.mirrors) {
    if (typeof mirror === "string") {
      const paths = [...ARCHIVES.map((name) => `${FEEDS}/${name}`), "cache/epub"];
      const found = paths.map((path) => join(mirror, path)).find(existsSync);
      if (found) return found;
      reasons.push(`${mirror}: has none of ${paths.join(", ")}`);
      continue;
    }
    for (const name of ARCHIVES) {
      try {
        return await download(urlOn(mirror, `${FEEDS}/${name}`), name, source, options);
      } catch (error) {
        if (!(error instanceof DownloadError)) throw error;
        reasons.push(`${showMirror(mirror)}: ${error.message}`);
        if (!["not-found", "content", "offline"].includes(error.kind)) break;
      }
    }
  }
  throw new GutenbergError(
    [
      "Could not get the catalogue.",
      ...reasons.map((reason) => `  ${reason}`),
      `Name another mirror, or save https://www.gutenberg.org/${FEEDS}/${ARCHIVES[0]} and name it as the catalogue.`,
    ].join("\n"),
    { kind: "unavailable", mirrorNamed: source.named },
  );
}

/** The catalogue changes daily, so the last download serves only when offline. */
async function download(url: string, name: string, source: Source, options: CatalogueOptions): Promise<string> {
  const path = join(source.cacheDir, name);
  if (source.offline && existsSync(path)) return path;
  await downloadFile(url, path, { offline: source.offline, retries: 2, onProgress: options.onDownload });
  return path;
}

export async function* readCatalogue(path: string): AsyncGenerator<CatalogueRecord> {
  if (statSync(path).isDirectory()) return yield* readFolder(path);
  if (isRecord(path)) return yield recordFile(path);
  for await (const [name, entry] of iterArchive(path)) {
    if (!isRecord(name)) continue;
    const file = `${path}: ${name}`;
    // Read here, so that a damaged archive stops the build and does not pass for one bad record.
    const bytes = (entry.size ?? 0) > LARGEST_RECORD ? undefined : await entry.bytes();
    yield { file, read: () => bytes ?? tooLarge(file) };
  }
}

function* readFolder(folder: string): Generator<CatalogueRecord> {
  const entries = unlessMissing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* readFolder(path);
    else if (isRecord(entry.name)) yield recordFile(path);
  }
}

function recordFile(file: string): CatalogueRecord {
  const read = (): Buffer => {
    try {
      if (statSync(file).size <= LARGEST_RECORD) return readFileSync(file);
    } catch (error) {
      throw new InputError({ file }, errorMessage(error), { cause: error });
    }
    return tooLarge(file);
  };
  return { file, read };
}

function tooLarge(file: string): never {
  throw new InputError({ file }, `not a catalogue record: it is larger than ${formatBytes(LARGEST_RECORD)}.`);
}
