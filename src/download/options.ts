import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import type { UrlInfo } from "./cache/checksums.js";

/** How far the download of one URL has come, in bytes. */
export interface DownloadProgress {
  /** Without credentials. */
  url: string;
  /** Bytes on disk, with those of an earlier, resumed transfer. */
  received: number;
  /** Unknown if the server does not say. */
  total: number | undefined;
  /** True in the last report of a transfer that succeeded. */
  done: boolean;
}

export type NetworkOptions = {
  /** Forbids the network, or allows it in spite of `T2T_OFFLINE`. Default: as that variable and the run say. */
  offline?: boolean;
  /** Further attempts after a failure that may pass. An attempt that gets further resets the count. Default: 4. */
  retries?: number;
  /** The wait before the first retry; it doubles each time, up to 30 s. Default: 500. */
  retryDelayMs?: number;
  /** How long the server may send nothing, before or during its answer. Default: 30,000. */
  timeoutMs?: number;
  /** Whether TLS certificates must be valid. Default: true. */
  verifySsl?: boolean;
  /** Stops the transfer, which then rejects with the signal's reason. What has arrived is kept for a resume. */
  signal?: AbortSignal;
  /** Called about ten times a second for each running transfer. */
  onProgress?: (progress: DownloadProgress) => void;
};

/** The options of a `DownloadManager`. */
export interface DownloadManagerOptions extends NetworkOptions {
  /** Where downloads are cached. It is made when the first one starts. */
  downloadDir: string;
  /** Where archives are unpacked. Default: `extracted` in `downloadDir`. */
  extractDir?: string;
  /** Files fetched by hand. One that has a URL's base name is used in place of the download. */
  manualDir?: string;
  /** Tells the user how to fill `manualDir`, when it is needed and empty. */
  manualDirInstructions?: string;
  /** Noted in the `.INFO` file of each download. */
  datasetName?: string;
  /** Pins by URL. They win over `checksumsPath`, and a resource's own checksum wins over both. */
  urlInfos?: Readonly<Record<string, UrlInfo>>;
  /** A `checksums.tsv` with pins. It need not exist. */
  checksumsPath?: string;
  /** Writes each file's checksum to `checksumsPath`, in place of checking it against that. Default: false. */
  registerChecksums?: boolean;
  /** Refuses a URL that has no pin, and a file in `manualDir` that differs from its pin. Default: false. */
  forceChecksumsValidation?: boolean;
  /** Fetches each URL again, once, even if it is cached. Default: false. */
  forceDownload?: boolean;
  /** Unpacks each archive again, once. Default: false. */
  forceExtraction?: boolean;
  /** Refuses an archive whose files come to more bytes than this. Default: no limit. */
  maxExtractedBytes?: number;
  /** Default: 8. */
  maxSimultaneousDownloads?: number;
  /** Where `downloadKaggleData` asks. Default: "https://www.kaggle.com/api/v1". */
  kaggleApiUrl?: string;
  /** Told, for instance, that a mirror was used. Default: the running pipeline reports it. */
  onNotice?: (message: string) => void;
}

export function checkOptions(options: DownloadManagerOptions): void {
  if (typeof options?.downloadDir !== "string" || options.downloadDir === "") {
    throw new UsageError('A DownloadManager needs a folder: new DownloadManager({ downloadDir: "downloads" }).');
  }
  if (options.registerChecksums && !options.checksumsPath) {
    throw new UsageError("registerChecksums needs checksumsPath, the checksums.tsv to write.");
  }
  checkNetworkOptions(options);
  checkAtLeast("maxExtractedBytes", options.maxExtractedBytes, 0);
  checkAtLeast("maxSimultaneousDownloads", options.maxSimultaneousDownloads, 1);
}

export function checkNetworkOptions(options: NetworkOptions): void {
  for (const [name, least] of [
    ["retries", 0],
    ["retryDelayMs", 0],
    ["timeoutMs", 1],
  ] as const) {
    checkAtLeast(name, options[name], least);
  }
}

export function checkAtLeast(name: string, value: unknown, least: number): void {
  if (value === undefined || (typeof value === "number" && value >= least)) return;
  throw new UsageError(`${name} must be a number of at least ${least}, not ${showValue(value)}.`);
}
