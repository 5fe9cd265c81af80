//   const downloads = new DownloadManager({ downloadDir: "downloads" });
//   const { train, test } = await downloads.downloadAndExtract({ train: trainUrl, test: testUrl });
//
// Every job makes a manager, and most never use it. So the modules that do the work load on first use.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../support/errors.js";
import { resolvePath, unlessMissing } from "../support/files.js";
import { currentSession } from "../support/session.js";
import type { ArchiveEntries } from "./archives/archive.js";
import { DownloadError } from "./errors.js";
import type { Extractor } from "./archives/extractor.js";
import type { Fetcher } from "./fetcher.js";
import { type DownloadManagerOptions, checkOptions } from "./options.js";
import { type Paths, type Resource, mapLeaves } from "./resource.js";

export type { DownloadManagerOptions };

/** Turns URLs and archives into files on disk, and keeps them for the next run. */
export class DownloadManager {
  /** The absolute path of the folder of downloads. */
  readonly downloadDir: string;
  /** The absolute path of the folder that archives are unpacked in. */
  readonly extractDir: string;
  readonly #options: DownloadManagerOptions;
  #fetcher: Fetcher | undefined;
  #extractor: Extractor | undefined;

  constructor(options: DownloadManagerOptions) {
    checkOptions(options);
    const { downloadDir, extractDir, manualDir, checksumsPath } = options;
    this.downloadDir = resolvePath(downloadDir);
    this.extractDir = extractDir ? resolvePath(extractDir) : join(this.downloadDir, "extracted");
    this.#options = {
      ...options,
      downloadDir: this.downloadDir,
      manualDir: manualDir ? resolvePath(manualDir) : undefined,
      checksumsPath: checksumsPath ? resolvePath(checksumsPath) : undefined,
    };
  }

  /** The folder of files fetched by hand. Throws, with the instructions, if there is none or it is empty. */
  get manualDir(): string {
    const { manualDir, manualDirInstructions, datasetName = "This data set" } = this.#options;
    if (manualDir !== undefined) currentSession().dependsOn(manualDir);
    if (manualDir !== undefined && unlessMissing(() => readdirSync(manualDir))?.length) return manualDir;
    const remedy = manualDir
      ? `Put them in ${manualDir}, which is missing or empty.`
      : "Put them in a folder, and give that as manualDir (--manual_dir).";
    const message = `${datasetName} needs files that you fetch by hand. ${remedy}\n${manualDirInstructions ?? ""}`;
    throw new DownloadError(message.trim(), { kind: "manual", url: manualDir ?? "" });
  }

  /** The bytes of all the files that this manager has handed out, each once, cached ones too. */
  get downloadedSize(): number {
    return [...(this.#fetcher?.sizes.values() ?? [])].reduce((sum, size) => sum + size, 0);
  }

  /** Fetches what is not at hand, in parallel. Resolves to the files' paths, in the shape of `urls`. */
  async download<const T extends string | object>(urls: T): Promise<Paths<T>> {
    const fetcher = await this.loadFetcher();
    return (await mapLeaves(urls, "url", (resource) => fetcher.fetch(resource))) as Paths<T>;
  }

  /** An archive becomes a folder, a lone compressed file becomes a file, and anything else stays as it is. */
  async extract<const T extends string | object>(paths: T): Promise<Paths<T, "path">> {
    const extractor = await this.#loadExtractor();
    return (await mapLeaves(paths, "path", (resource) =>
      extractor.extract({ ...resource, path: this.#input(resource.path) }),
    )) as Paths<T, "path">;
  }

  /** `download`, then `extract`, for each file as soon as it is there. */
  async downloadAndExtract<const T extends string | object>(urls: T): Promise<Paths<T>> {
    const [fetcher, extractor] = await Promise.all([this.loadFetcher(), this.#loadExtractor()]);
    return (await mapLeaves(urls, "url", async (resource) => {
      const path = await fetcher.fetch({ ...resource, toUnpack: true });
      return extractor.extract({ path, extractMethod: resource.extractMethod });
    })) as Paths<T>;
  }

  /** The files of an archive as `[name, entry]`, in its order, with nothing unpacked to disk. A URL is fetched first. */
  async *iterArchive(archive: string | URL | Resource): ArchiveEntries {
    const [fetcher, { entriesOf }] = await Promise.all([this.loadFetcher(), import("./archives/archive.js")]);
    const path =
      typeof archive === "string" && !archive.includes("://")
        ? archive
        : await mapLeaves(archive, "url", (resource) => fetcher.fetch({ ...resource, toUnpack: true }));
    if (typeof path !== "string") throw new UsageError("iterArchive takes one archive. Call it for each.");
    yield* entriesOf(this.#input(path), this.#options);
  }

  /** Fetches a `checksums.tsv`, and holds later downloads to its pins. */
  async downloadChecksums(url: string | URL | Resource): Promise<void> {
    const fetcher = await this.loadFetcher();
    await mapLeaves(url, "url", (resource) => fetcher.fetchPins(resource));
  }

  /** Fetches and unpacks a competition (`"titanic"`) or a data set (`"owner/name"`, `"owner/name/versions/2"`). */
  async downloadKaggleData(name: string): Promise<string> {
    const { KAGGLE_ADVICE, kaggleResource } = await import("./network/kaggle.js");
    try {
      return await this.downloadAndExtract(kaggleResource(name, this.#options.kaggleApiUrl));
    } catch (error) {
      if (!(error instanceof DownloadError && ["denied", "content"].includes(error.kind))) throw error;
      throw new DownloadError(`${error.message}\n${KAGGLE_ADVICE}`, error);
    }
  }

  /** Records the caller's own archive as an input of the job. For a download, the fetcher has decided that already. */
  #input(given: string): string {
    const path = resolvePath(given);
    if (!this.#fetcher?.sizes.has(path)) currentSession().dependsOn(path);
    return path;
  }

  /** @internal */
  async loadFetcher(): Promise<Fetcher> {
    const { Fetcher } = await import("./fetcher.js");
    this.#fetcher ??= new Fetcher(this.#options);
    return this.#fetcher;
  }

  async #loadExtractor(): Promise<Extractor> {
    const { Extractor } = await import("./archives/extractor.js");
    this.#extractor ??= new Extractor(this.extractDir, this.#options);
    return this.#extractor;
  }
}

/** Fetches and unpacks `url` under `downloadDir`, unless that was done before. Resolves to what it unpacked. */
export async function maybeDownloadAndExtract(
  url: string | URL | Resource,
  downloadDir: string,
  options: Omit<DownloadManagerOptions, "downloadDir"> = {},
): Promise<string> {
  return new DownloadManager({ ...options, downloadDir }).downloadAndExtract(url);
}
