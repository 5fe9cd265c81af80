// Finds one resource's file: in the manual folder, in the cache, or at its URL or a mirror.
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { resolvePath, unlessMissing } from "../support/files.js";
import { currentSession, isOffline } from "../support/session.js";
import { CachedFile } from "./cache/cache.js";
import {
  type Pin,
  type UrlInfo,
  describePin,
  matchesPin,
  measureFile,
  parseChecksum,
  readChecksums,
  registerChecksum,
} from "./cache/checksums.js";
import { DownloadError } from "./errors.js";
import { isDataName } from "./formats.js";
import type { DownloadManagerOptions } from "./options.js";
import type { Resource } from "./resource.js";
import { stampOf } from "./cache/sidecar.js";
import { downloadFile } from "./network/transfer.js";
import { baseNameOf, cacheNameOf, parseHttpUrl, pinKeyOf, plainFileName, publicUrl } from "./network/urls.js";

/** A resource, with what its use asks of it. */
export interface Wanted extends Resource {
  /** It should be an archive, so a web page is wrong whatever the URL looks like. */
  toUnpack?: boolean;
}

export class Fetcher {
  /** The size of every file handed out, by path. */
  readonly sizes = new Map<string, number>();
  readonly #options: DownloadManagerOptions;
  readonly #forced = new Set<string>();
  readonly #notices = new Set<string>();
  /** Which URL each file in the manual folder stands for. */
  readonly #claims = new Map<string, URL>();
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #pins: Map<string, UrlInfo> | undefined;

  /** The folders in `options` are absolute. */
  constructor(options: DownloadManagerOptions) {
    this.#options = options;
  }

  get pins(): Map<string, UrlInfo> {
    const { checksumsPath, registerChecksums, urlInfos = {} } = this.#options;
    if (checksumsPath && !registerChecksums) currentSession().dependsOn(checksumsPath);
    return (this.#pins ??= new Map([
      ...(checksumsPath ? readChecksums(checksumsPath) : []),
      ...Object.entries(urlInfos).map(
        ([url, info]) => [url, { ...info, checksum: parseChecksum(info.checksum) }] as const,
      ),
    ]));
  }

  async fetch(resource: Wanted): Promise<string> {
    const { registerChecksums, checksumsPath, forceChecksumsValidation } = this.#options;
    const shown = publicUrl(resource.url);
    const listed = this.pins.get(resource.url) ?? this.pins.get(pinKeyOf(resource.url));
    const own = resource.checksum !== undefined || registerChecksums || !listed;
    const pin: Pin = own ? { checksum: resource.checksum, size: resource.size, filename: listed?.filename } : listed;
    if (forceChecksumsValidation && !registerChecksums && pin.checksum === undefined) {
      const message = `${shown} has no pinned checksum, and forceChecksumsValidation is set. Run once with registerChecksums.`;
      throw new DownloadError(message, { kind: "checksum", url: shown });
    }

    const byHand = localPath(resource.url) ?? this.#findManual(resource, pin);
    const [path, found] = await this.#inTurn(async () =>
      byHand === undefined
        ? this.#fromCacheOrNetwork(resource, pin, listed)
        : ([byHand, await this.#checkByHand(byHand, resource, pin)] as const),
    );
    this.sizes.set(path, statSync(path).size);
    if (registerChecksums && found) {
      await registerChecksum(checksumsPath!, pinKeyOf(resource.url), {
        ...found,
        filename: found.filename ?? basename(path),
      });
    }
    return path;
  }

  /** Fetches a list of pins, and adds them. The list itself needs no pin. */
  async fetchPins(resource: Resource): Promise<string> {
    const options = { ...this.#options, forceChecksumsValidation: false, registerChecksums: false };
    const path = await new Fetcher(options).fetch(resource);
    for (const [url, info] of readChecksums(path)) this.pins.set(url, info);
    return path;
  }

  async #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const { maxSimultaneousDownloads = 8 } = this.#options;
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

  #notice(message: string): void {
    if (this.#notices.has(message)) return;
    this.#notices.add(message);
    if (this.#options.onNotice) this.#options.onNotice(message);
    else currentSession().notice(message);
  }

  #findManual(resource: Wanted, pin: Pin): string | undefined {
    const { manualDir } = this.#options;
    const url = parseHttpUrl(resource.url);
    if (manualDir === undefined) return undefined;
    const names = [
      cacheNameOf(url),
      ...(resource.manualNames ?? []),
      plainFileName(pin.filename ?? ""),
      baseNameOf(url),
    ];
    const paths = names.map((name) => join(manualDir, name));
    const path = paths.find((each) => unlessMissing(() => statSync(each))?.isFile());
    if (path === undefined) return undefined;
    const rival = this.#claims.get(path) ?? url;
    if (cacheNameOf(rival) !== cacheNameOf(url)) {
      const choices = [rival, url].map((each) => `\n  ${cacheNameOf(each)} for ${publicUrl(each.href)}`);
      throw new DownloadError(
        `${path} could stand for two URLs. Save their files in that folder as:${choices.join("")}`,
        {
          kind: "manual",
          url: resource.url,
        },
      );
    }
    this.#claims.set(path, url);
    return path;
  }

  /** Whoever puts a file in the manual folder means it, so one that differs from its pin is used, with a notice. */
  async #checkByHand(path: string, { url }: Wanted, pin: Pin): Promise<UrlInfo | undefined> {
    const { registerChecksums, forceChecksumsValidation } = this.#options;
    currentSession().dependsOn(path);
    const stats = unlessMissing(() => statSync(path));
    if (!stats) {
      const message = `There is no file ${publicUrl(path)}. Check the path; a URL starts with http:// or https://.`;
      throw new DownloadError(message, { kind: "not-found", url });
    }
    const isStrict = forceChecksumsValidation || localPath(url) !== undefined;
    // A size that differs settles it without reading the file.
    const needsHash =
      registerChecksums || (pin.checksum !== undefined && (isStrict || (pin.size ?? stats.size) === stats.size));
    const found = needsHash && stats.isFile() ? await measureFile(path) : undefined;
    if (matchesPin(found ?? { size: stats.size }, pin)) return found;
    const difference = `it has ${describePin(found ?? { size: stats.size })}, and the pin is ${describePin(pin)}`;
    if (isStrict) {
      const message = `${path} is not the pinned file: ${difference}. Replace the file, or change the pin.`;
      throw new DownloadError(message, { kind: "checksum", url });
    }
    this.#notice(`Using ${path} for ${publicUrl(url)}, although it is not the published file: ${difference}.`);
    return found;
  }

  async #fromCacheOrNetwork(resource: Wanted, pin: Pin, listed?: UrlInfo): Promise<[string, UrlInfo]> {
    const { downloadDir, datasetName, forceDownload } = this.#options;
    const url = parseHttpUrl(resource.url);
    const file = new CachedFile(join(downloadDir, resource.relativeDownloadDir ?? "", cacheNameOf(url)));
    const shown = publicUrl(resource.url);
    const named = (found: UrlInfo): UrlInfo => ({
      ...found,
      filename: found.filename ?? listed?.filename ?? baseNameOf(url),
    });
    let stale: UrlInfo | undefined;
    const cached = async (): Promise<UrlInfo | undefined> => {
      if (forceDownload && !this.#forced.has(file.path)) return undefined;
      const found = await file.measure();
      if (found && matchesPin(found, pin)) return named(found);
      stale = found;
      return undefined;
    };

    file.refuseNewerFormat();
    const stamp = stampOf(file.path);
    let found = await cached();
    if (!found) {
      try {
        const fetch = async (): Promise<UrlInfo> => {
          const meanwhile = stampOf(file.path) === stamp ? undefined : await cached();
          if (meanwhile) return meanwhile;
          const [source, fetched] = await this.#fromNetwork(resource, pin, file.path);
          file.record(fetched, [shown, publicUrl(source)], datasetName);
          this.#forced.add(file.path);
          return fetched;
        };
        // Offline, the transfer refuses before anything is written, so no lock is needed.
        found = await ((this.#options.offline ?? isOffline()) ? fetch() : file.locked(fetch));
      } catch (error) {
        if (!(error instanceof DownloadError)) throw error;
        const cache = stale ? `\nThe cached copy has ${describePin(stale)}, and the pin is ${describePin(pin)}.` : "";
        throw new DownloadError(`${error.message}${cache}\n${this.#byHandAdvice(resource, file.path)}`, error);
      }
    }
    await file.recordUse(found, shown, datasetName);
    if (pin.checksum === undefined) currentSession().dependsOn(file.path);
    return [file.path, found];
  }

  async #fromNetwork(resource: Wanted, pin: Pin, path: string): Promise<[source: string, UrlInfo]> {
    const failures: DownloadError[] = [];
    const home = parseHttpUrl(resource.url);
    const sources = [resource.url, ...(resource.mirrors ?? [])].map(
      (source) => [source, parseHttpUrl(source)] as const,
    );
    const name = baseNameOf(home);
    const isArchive = resource.toUnpack && resource.extractMethod !== "none" && !/\.x?html?$/i.test(name);
    const allowHtml = isArchive || isDataName(name) ? false : undefined;
    for (const [source, { origin }] of sources) {
      const headers = origin === home.origin ? resource.headers : undefined;
      try {
        const found = await downloadFile(source, path, { ...this.#options, ...pin, headers, allowHtml });
        if (failures.length > 0) this.#notice(`Used the mirror ${publicUrl(source)}, since ${failures[0].url} failed.`);
        return [source, found];
      } catch (error) {
        if (!(error instanceof DownloadError) || error.kind === "offline") throw error;
        failures.push(error);
      }
    }
    // A file is missing only if every source says so.
    const { kind, status } = failures.find((failure) => failure.kind !== "not-found") ?? failures[0];
    throw new DownloadError(failures.map(({ message }) => message).join("\n"), { kind, status, url: resource.url });
  }

  #byHandAdvice({ url, manualNames }: Wanted, cachePath: string): string {
    const { manualDir } = this.#options;
    const name = manualNames?.[0] ?? baseNameOf(new URL(url));
    if (manualDir === undefined) {
      return `To supply the file by hand, save it as ${cachePath}, or as ${name} in a folder that you give as manualDir (--manual_dir).`;
    }
    const present = (unlessMissing(() => readdirSync(manualDir)) ?? []).sort();
    const listing =
      present
        .slice(0, 5)
        .map((each) => JSON.stringify(each))
        .join(", ") + (present.length > 5 ? ", ..." : "");
    const state = existsSync(manualDir) ? `holds ${listing || "nothing"}` : "does not exist";
    return `To supply the file by hand, save it as ${join(manualDir, name)}. That folder ${state}.`;
  }
}

/** The path that a `file:` URL or a plain path names. */
function localPath(url: string): string | undefined {
  if (/^file:/i.test(url)) return fileURLToPath(url);
  return /^\s*[a-z][\w+.-]+:\/\//i.test(url) ? undefined : resolvePath(url);
}
