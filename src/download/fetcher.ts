// Finds one resource's file: in the manual folder, in the cache, or at its URL or a mirror.
import { statSync } from "node:fs";
import { basename, join } from "node:path";
import { currentSession, isOffline } from "../support/session.js";
import { CachedFile } from "./cache/cache.js";
import {
  type Pin,
  type UrlInfo,
  describePin,
  matchesPin,
  parseChecksum,
  readChecksums,
  registerChecksum,
} from "./cache/checksums.js";
import { stampOf } from "./cache/sidecar.js";
import { DownloadError } from "./errors.js";
import { isDataName, looksLikeHtml, readHead } from "./formats.js";
import { ManualFiles } from "./manual-files.js";
import { downloadFile } from "./network/transfer.js";
import { baseNameOf, cachePathOf, parseHttpUrl, pinKeyOf, publicUrl } from "./network/urls.js";
import type { DownloadManagerOptions } from "./options.js";
import type { Resource } from "./resource.js";
import { isPageName, standInOf } from "./stand-ins.js";
import { findInTmpDir } from "./tmp-dir-files.js";

/** A resource, with the settings that only our own code gives. */
export interface FileRequest extends Resource {
  /** It should be an archive, so a web page is wrong whatever the URL looks like. */
  toUnpack?: boolean;
  /**
   * It comes from a service such as the Hugging Face Hub. It is never a web page, and the manual folder is not searched,
   * since a `config.json` there is unlikely to be the one that is meant. Errors reach the caller as they are.
   */
  fromService?: boolean;
  /** Forbids the network for this file. */
  cacheOnly?: boolean;
}

interface FoundFile {
  path: string;
  /** Unknown for a file of the user's that did not have to be hashed. */
  info: UrlInfo | undefined;
}

export class Fetcher {
  /** The size of every file handed out, by path. */
  readonly sizes = new Map<string, number>();
  readonly #manualFiles: ManualFiles;
  /** The paths that this fetcher has downloaded, which `forceDownload` does not fetch a second time. */
  readonly #downloaded = new Set<string>();
  readonly #notices = new Set<string>();
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #pins: Map<string, UrlInfo> | undefined;

  /** The folders in `options` are absolute. */
  constructor(readonly options: DownloadManagerOptions) {
    this.#manualFiles = new ManualFiles(options, (message) => this.notice(message));
  }

  get pins(): Map<string, UrlInfo> {
    const { checksumsPath, registerChecksums } = this.options;
    if (checksumsPath && !registerChecksums) currentSession().dependsOn(checksumsPath);
    this.#pins ??= readPins(this.options);
    return this.#pins;
  }

  async fetch(request: FileRequest): Promise<string> {
    const { registerChecksums, checksumsPath } = this.options;
    const listed = this.pins.get(request.url) ?? this.pins.get(pinKeyOf(request.url));
    const pin = this.#choosePin(request, listed);
    const manualPath = request.fromService ? undefined : this.#manualFiles.find(request, pin);
    const { path, info } = await this.#withDownloadSlot(async (): Promise<FoundFile> => {
      if (manualPath === undefined) return this.#fromCacheOrNetwork(request, pin, listed);
      currentSession().dependsOn(manualPath);
      return { path: manualPath, info: await this.#manualFiles.check(manualPath, request.url, pin) };
    });
    this.sizes.set(path, statSync(path).size);
    if (registerChecksums && info) {
      const filename = info.filename ?? basename(path);
      await registerChecksum(checksumsPath!, pinKeyOf(request.url), { ...info, filename });
    }
    return path;
  }

  /** Fetches a list of other files. It may change, so no pin is asked of it or written for it. */
  async fetchListing(request: FileRequest): Promise<string> {
    const options = { ...this.options, forceChecksumsValidation: false, registerChecksums: false };
    return new Fetcher(options).fetch(request);
  }

  /** Fetches a list of pins, and adds them. */
  async fetchPins(resource: Resource): Promise<string> {
    const path = await this.fetchListing(resource);
    for (const [url, info] of readChecksums(path)) this.pins.set(url, info);
    return path;
  }

  /** Tells the user something, once. */
  notice(message: string): void {
    if (this.#notices.has(message)) return;
    this.#notices.add(message);
    if (this.options.onNotice) this.options.onNotice(message);
    else currentSession().notice(message);
  }

  /** A resource's own checksum wins over the listed one. While checksums are being registered, the list is not used. */
  #choosePin({ url, checksum, size }: FileRequest, listed: UrlInfo | undefined): Pin {
    const { registerChecksums, forceChecksumsValidation } = this.options;
    const usesOwn = checksum !== undefined || registerChecksums || !listed;
    const pin: Pin = usesOwn ? { checksum, size, filename: listed?.filename } : listed;
    if (forceChecksumsValidation && !registerChecksums && pin.checksum === undefined) {
      const message = `${publicUrl(url)} has no pinned checksum, and forceChecksumsValidation is set. Run once with registerChecksums.`;
      throw new DownloadError(message, { kind: "checksum", url });
    }
    return pin;
  }

  /** Runs `work` when fewer than `maxSimultaneousDownloads` others are running. */
  async #withDownloadSlot<T>(work: () => Promise<T>): Promise<T> {
    const { maxSimultaneousDownloads = 8 } = this.options;
    if (this.#running < maxSimultaneousDownloads) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  async #fromCacheOrNetwork(request: FileRequest, pin: Pin, listed?: UrlInfo): Promise<FoundFile> {
    const { downloadDir, datasetName, forceDownload } = this.options;
    const url = parseHttpUrl(request.url);
    const file = new CachedFile(cachePathOf(join(downloadDir, request.relativeDownloadDir ?? ""), url));
    let cacheFault: string | undefined;
    const fromCache = async (): Promise<UrlInfo | undefined> => {
      if (forceDownload && !this.#downloaded.has(file.path)) return undefined;
      const cached = await file.measure();
      cacheFault = cached && faultOfCached(file.path, cached, request, pin);
      if (!cached || cacheFault) return undefined;
      return { ...cached, filename: cached.filename ?? listed?.filename ?? baseNameOf(url) };
    };

    file.refuseNewerFormat();
    const stamp = stampOf(file.path);
    const download = async (): Promise<UrlInfo> => {
      // Another caller may have fetched the file while this one waited for the lock.
      const fetchedMeanwhile = stampOf(file.path) === stamp ? undefined : await fromCache();
      return fetchedMeanwhile ?? this.#fromNetwork(request, pin, file);
    };
    let info = await fromCache();
    const inTmpDir = info ? undefined : await this.#fromTmpDir(request, pin);
    if (inTmpDir) return inTmpDir;
    try {
      // Offline, the transfer refuses before anything is written, so no lock is needed.
      info ??= await (this.#isOffline(request) ? download() : file.locked(download));
    } catch (error) {
      if (!(error instanceof DownloadError) || request.fromService) throw error;
      const lines = [error.message];
      if (cacheFault) lines.push(`The cached copy ${cacheFault}.`);
      lines.push(this.#manualFiles.advice(request, file.path));
      throw new DownloadError(lines.join("\n"), error);
    }
    await file.recordUse(info, publicUrl(request.url), datasetName);
    // A pinned download is no input of the job, so it may be deleted without making the data out of date.
    if (pin.checksum === undefined) {
      currentSession().dependsOn(file.path);
      this.#pointOutPage(file.path, url, info);
    }
    return { path: file.path, info };
  }

  async #fromTmpDir(request: FileRequest, pin: Pin): Promise<FoundFile | undefined> {
    const { forceDownload, registerChecksums } = this.options;
    const found =
      forceDownload || registerChecksums || request.fromService ? undefined : await findInTmpDir(request, pin);
    if (!found) return undefined;
    const url = publicUrl(request.url);
    if ("fault" in found) {
      this.notice(`${found.path} is not used for ${url}: ${found.fault}.`);
      return undefined;
    }
    if (pin.checksum === undefined) {
      this.#manualFiles.reserve(found.path, request.url);
      currentSession().dependsOn(found.path);
      this.notice(`Using ${basename(found.path)} in --tmp_dir for ${url}. If it is another file, move it away.`);
    }
    return found;
  }

  /** A URL such as /get?id=7 may be meant to give a page, or the page may ask for a login. Only the user can tell. */
  #pointOutPage(path: string, url: URL, { filename = "" }: UrlInfo): void {
    if (isPageName(baseNameOf(url)) || isPageName(filename) || !looksLikeHtml(readHead(path))) return;
    this.notice(
      `${url.host} sent a web page, which is used as the file. If a page is not what you meant, open the URL in a browser.`,
    );
  }

  #isOffline({ cacheOnly }: FileRequest): boolean {
    return cacheOnly || (this.options.offline ?? isOffline());
  }

  /** Tries the URL, and then each mirror. */
  async #fromNetwork(request: FileRequest, pin: Pin, file: CachedFile): Promise<UrlInfo> {
    const failures: DownloadError[] = [];
    const urls = [request.url, ...(request.mirrors ?? [])];
    const origins = urls.map((url) => parseHttpUrl(url).origin);
    const allowHtml = allowsHtml(request);
    const offline = this.#isOffline(request);
    for (const [index, url] of urls.entries()) {
      const headers = origins[index] === origins[0] ? request.headers : undefined;
      try {
        const info = await downloadFile(url, file.path, { ...this.options, ...pin, headers, allowHtml, offline });
        if (failures.length > 0) this.notice(`Used the mirror ${publicUrl(url)}, since ${failures[0].url} failed.`);
        file.record(info, [publicUrl(request.url), publicUrl(url)], this.options.datasetName);
        this.#downloaded.add(file.path);
        return info;
      } catch (error) {
        if (!(error instanceof DownloadError) || error.kind === "offline") throw error;
        failures.push(error);
      }
    }
    if (failures.length === 1) throw failures[0];
    // A file is missing only if every server says so.
    const { kind, status } = failures.find((failure) => failure.kind !== "not-found") ?? failures[0];
    throw new DownloadError(failures.map(({ message }) => message).join("\n"), { kind, status, url: request.url });
  }
}

function readPins({ checksumsPath, urlInfos = {} }: DownloadManagerOptions): Map<string, UrlInfo> {
  const pins = checksumsPath ? readChecksums(checksumsPath) : new Map<string, UrlInfo>();
  for (const [url, info] of Object.entries(urlInfos))
    pins.set(url, { ...info, checksum: parseChecksum(info.checksum) });
  return pins;
}

/** Why a file in the cache will not do. An earlier release may have kept what the server sent in the file's place. */
function faultOfCached(path: string, cached: UrlInfo, request: FileRequest, pin: Pin): string | undefined {
  if (!matchesPin(cached, pin)) return `has ${describePin(cached)}, and the pin is ${describePin(pin)}`;
  if (pin.checksum !== undefined) return undefined;
  const wanted = { url: parseHttpUrl(request.url), filename: cached.filename, allowHtml: allowsHtml(request) };
  const standIn = standInOf(readHead(path), wanted);
  return standIn && `is ${standIn.what}`;
}

/** False if the request rules a web page out. Otherwise the answer decides. */
function allowsHtml({ url, toUnpack, extractMethod, fromService }: FileRequest): false | undefined {
  const name = baseNameOf(parseHttpUrl(url));
  const isArchive = toUnpack && extractMethod !== "none" && !isPageName(name);
  return fromService || isArchive || isDataName(name) ? false : undefined;
}
