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
import { type MirrorOptions, type MirrorSettings, chooseMirrors, parseLocation, showMirror, urlOn } from "./mirrors.js";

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
  const settings = chooseMirrors(options);
  if (!options.catalogue) return fromMirrors(settings, options);
  const location = parseLocation(options.catalogue);
  if (location instanceof URL) {
    return download(location.href, ARCHIVES[location.pathname.endsWith(".bz2") ? 1 : 0], settings, options);
  }
  if (existsSync(location)) return location;
  throw new InputError({ file: location }, "there is no such file or folder. Check the catalogue's path.");
}

async function fromMirrors(settings: MirrorSettings, options: CatalogueOptions): Promise<string> {
  const reasons: string[] = [];
  for (const mirror of settings.mirrors) {
    if (typeof mirror === "string") {
      const paths = [...ARCHIVES.map((name) => `${FEEDS}/${name}`), "cache/epub"];
      const found = paths.map((path) => join(mirror, path)).find(existsSync);
      if (found) return found;
      reasons.push(`${mirror}: has none of ${paths.join(", ")}`);
      continue;
    }
    for (const name of ARCHIVES) {
      try {
        return await download(urlOn(mirror, `${FEEDS}/${name}`), name, settings, options);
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
    { kind: "unavailable", mirrorNamed: settings.isUserChosen },
  );
}

/** The catalogue changes daily, so an earlier download is used only when offline. */
async function download(
  url: string,
  name: string,
  settings: MirrorSettings,
  options: CatalogueOptions,
): Promise<string> {
  const path = join(settings.cacheDir, name);
  if (settings.offline && existsSync(path)) return path;
  await downloadFile(url, path, { offline: settings.offline, retries: 2, onProgress: options.onDownload });
  return path;
}

export async function* readCatalogue(path: string): AsyncGenerator<CatalogueRecord> {
  if (statSync(path).isDirectory()) return yield* readFolder(path);
  if (isRecord(path)) return yield recordFile(path);
  for await (const [name, entry] of iterArchive(path)) {
    if (!isRecord(name)) continue;
    const file = `${path}: ${name}`;
    // The bytes are read now, so that a damaged archive stops the build and is not counted as one bad record.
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
