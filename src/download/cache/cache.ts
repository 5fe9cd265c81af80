// A downloaded file, and the `.INFO` beside it, whose keys are those of TensorFlow Datasets.
import { statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { errorCode } from "../../support/errors.js";
import { unlessMissing } from "../../support/files.js";
import { withLock } from "../../support/lock.js";
import { type UrlInfo, measureFile } from "./checksums.js";
import { readSidecar, writeSidecar } from "./sidecar.js";

interface Info {
  dataset_names: string[];
  original_fname: string;
  url_info: UrlInfo;
  urls: string[];
  /** The file's date when it was measured. While that and its size stay, it is not hashed again. */
  mtime_ms: number;
}

export class CachedFile {
  constructor(readonly path: string) {}

  /** The name that the server gave the file. */
  get originalName(): string | undefined {
    return this.#info().original_fname;
  }

  /** Undefined if the file is not there. A file that is there is whole, since downloads get their name last. */
  async measure(): Promise<UrlInfo | undefined> {
    const stats = unlessMissing(() => statSync(this.path));
    if (!stats) return undefined;
    const { url_info: known, mtime_ms: measuredAt } = this.#info();
    if (known?.size === stats.size && measuredAt === stats.mtimeMs) return known;
    return { ...(await measureFile(this.path)), filename: known?.filename };
  }

  /** Throws if a newer release wrote the `.INFO` file. Call it before the download is replaced. */
  refuseNewerFormat(): void {
    this.#info();
  }

  locked<T>(work: () => Promise<T>): Promise<T> {
    return withLock(join(dirname(this.path), `.${basename(this.path)}.lock`), work);
  }

  /** Notes where the file came from and who uses it. Call it while `locked`. */
  record(found: UrlInfo, urls: string[], datasetName?: string): void {
    const before = this.#info();
    const info: Info = {
      dataset_names: [...new Set([...(before.dataset_names ?? []), ...(datasetName ? [datasetName] : [])])],
      original_fname: found.filename ?? basename(this.path),
      url_info: { checksum: found.checksum, filename: found.filename, size: found.size },
      urls: [...new Set([...(before.urls ?? []), ...urls])],
      mtime_ms: statSync(this.path).mtimeMs,
    };
    if (JSON.stringify({ ...before, ...info }) !== JSON.stringify(before)) writeSidecar(`${this.path}.INFO`, info);
  }

  /** As `record`, for a file that was there already. In a read-only cache, nothing is noted. */
  async recordUse(found: UrlInfo, url: string, datasetName?: string): Promise<void> {
    const { urls, dataset_names: names, mtime_ms: measuredAt } = this.#info();
    const isKnown = urls?.includes(url) && (!datasetName || names?.includes(datasetName));
    if (isKnown && measuredAt === statSync(this.path).mtimeMs) return;
    try {
      await this.locked(async () => {
        // Another process may have replaced the file since it was measured.
        const { url_info: known, mtime_ms: knownAt } = this.#info();
        this.record(known && knownAt === statSync(this.path).mtimeMs ? known : found, [url], datasetName);
      });
    } catch (error) {
      if (!["EROFS", "EACCES", "EPERM"].includes(errorCode(error) ?? "")) throw error;
    }
  }

  #info(): Partial<Info> {
    return readSidecar<Info>(`${this.path}.INFO`) ?? {};
  }
}
