// Files that the user supplies in place of a download: in the manual folder, or by a path or a `file:` URL.
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { resolvePath, unlessMissing } from "../support/files.js";
import { type Pin, type UrlInfo, describePin, matchesPin, measureFile } from "./cache/checksums.js";
import { DownloadError } from "./errors.js";
import { isBundleName, readHead } from "./formats.js";
import { baseNameOf, cacheNameOf, cachePathOf, parseHttpUrl, plainFileName, publicUrl } from "./network/urls.js";
import type { DownloadManagerOptions } from "./options.js";
import type { Resource } from "./resource.js";
import { lfsPointerOf } from "./stand-ins.js";

const MAX_LISTED_FILES = 5;

export class ManualFiles {
  /** Which URL each file of the user's has been used for. */
  readonly #urlsByPath = new Map<string, URL>();

  constructor(
    readonly options: DownloadManagerOptions,
    readonly notice: (message: string) => void,
  ) {}

  /** The path of the user's file for `resource`, if there is one. */
  find(resource: Resource, pin: Pin): string | undefined {
    return localPath(resource.url) ?? this.#findInManualDir(resource, pin);
  }

  /**
   * Compares a file with its pin, and returns its checksum if that had to be computed. A file in the manual folder was
   * put there on purpose, so one that differs is used, with a notice.
   */
  async check(path: string, url: string, pin: Pin): Promise<UrlInfo | undefined> {
    const { registerChecksums, forceChecksumsValidation } = this.options;
    const stats = unlessMissing(() => statSync(path));
    if (!stats) {
      const message = `There is no file ${publicUrl(path)}. Check the path; a URL starts with http:// or https://.`;
      throw new DownloadError(message, { kind: "not-found", url });
    }
    const isStrict = forceChecksumsValidation || localPath(url) !== undefined;
    // If the size differs from the pin's, the notice can be given without reading the file.
    const hasPinnedSize = (pin.size ?? stats.size) === stats.size;
    const needsHash = registerChecksums || (pin.checksum !== undefined && (isStrict || hasPinnedSize));
    const found = needsHash && stats.isFile() ? await measureFile(path) : undefined;
    const known: Pin = found ?? { size: stats.size };
    const isProven = found !== undefined && pin.checksum !== undefined && matchesPin(found, pin);
    const pointer = stats.isFile() && !isProven ? lfsPointerOf(readHead(path)) : undefined;
    if (pointer) {
      throw new DownloadError(`${path} is ${pointer.what}, and not the file. ${pointer.advice}`, {
        kind: "content",
        url,
      });
    }
    if (matchesPin(known, pin)) return found;

    const difference = `it has ${describePin(known)}, and the pin is ${describePin(pin)}`;
    if (isStrict) {
      const message = `${path} is not the pinned file: ${difference}. Replace the file, or change the pin.`;
      throw new DownloadError(message, { kind: "checksum", url });
    }
    this.notice(`Using ${path} for ${publicUrl(url)}, although it is not the published file: ${difference}.`);
    return found;
  }

  /** Tells the user how to supply a file that could not be downloaded. */
  advice({ url, manualNames }: Resource, cachePath: string): string {
    const { manualDir } = this.options;
    // The other names may be those of files inside the archive.
    const baseName = baseNameOf(new URL(url));
    const name = [baseName, ...(manualNames ?? [])].find(isBundleName) ?? baseName;
    if (manualDir === undefined) {
      return `To supply the file by hand, save it as ${cachePath}, or as ${name} in a folder that you give as manualDir (--manual_dir).`;
    }
    return `To supply the file by hand, save it as ${join(manualDir, name)}. That folder ${describeFolder(manualDir)}.`;
  }

  #findInManualDir(resource: Resource, pin: Pin): string | undefined {
    const { manualDir } = this.options;
    const url = parseHttpUrl(resource.url);
    if (manualDir === undefined) return undefined;
    const names = [
      basename(cachePathOf(manualDir, url)),
      ...(resource.manualNames ?? []),
      plainFileName(pin.filename ?? ""),
      baseNameOf(url),
    ];
    const paths = names.map((name) => join(manualDir, name));
    const path = paths.find((each) => existsSync(each) && statSync(each).isFile());
    if (path !== undefined) this.reserve(path, resource.url);
    return path;
  }

  /** Notes that a file which is known only by its name stands for this URL. Throws if it stands for another already. */
  reserve(path: string, given: string): void {
    const url = parseHttpUrl(given);
    const earlierUrl = this.#urlsByPath.get(path) ?? url;
    if (cacheNameOf(earlierUrl) !== cacheNameOf(url)) {
      const choices = [earlierUrl, url].map((each) => `\n  ${cacheNameOf(each)} for ${publicUrl(each.href)}`);
      const message = `${path} could stand for two URLs. Save their files in manualDir (--manual_dir) as:${choices.join("")}`;
      throw new DownloadError(message, { kind: "manual", url: given });
    }
    this.#urlsByPath.set(path, url);
  }
}

function describeFolder(folder: string): string {
  if (!existsSync(folder)) return "does not exist";
  const names = (unlessMissing(() => readdirSync(folder)) ?? []).sort();
  const shown = names.slice(0, MAX_LISTED_FILES).map((name) => JSON.stringify(name));
  if (names.length > MAX_LISTED_FILES) shown.push("...");
  return `holds ${shown.join(", ") || "nothing"}`;
}

/** The path that a `file:` URL or a plain path names. */
function localPath(url: string): string | undefined {
  if (/^file:/i.test(url)) return fileURLToPath(url);
  return /^\s*[a-z][\w+.-]+:\/\//i.test(url) ? undefined : resolvePath(url);
}
