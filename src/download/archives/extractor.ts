// Decides whether a file is unpacked, and where to.
import { statSync } from "node:fs";
import { basename, extname } from "node:path";
import { unlessMissing } from "../../support/files.js";
import { CachedFile } from "../cache/cache.js";
import { ArchiveError } from "../errors.js";
import { extractArchive } from "./extract.js";
import { decompressedName, formatOf, isCompression, shouldBeArchive, unsupportedFormatOf } from "../formats.js";
import { archiveHead, notAnArchive } from "./members.js";
import type { DownloadManagerOptions } from "../options.js";
import type { LocalResource } from "../resource.js";
import { shortPath } from "../network/urls.js";

/** Documents that happen to be zip files. */
const ZIPPED_DOCUMENT = /\.(xlsx|docx|pptx|od[stp]|epub|npz|jar|pth?|keras)$/i;

export class Extractor {
  /** The running or finished forced extraction of each target. */
  readonly #forced = new Map<string, Promise<void>>();

  constructor(
    readonly extractDir: string,
    readonly options: DownloadManagerOptions,
  ) {}

  async extract({ path, extractMethod: method = "auto" }: LocalResource): Promise<string> {
    if (method === "auto" && unlessMissing(() => statSync(path))?.isDirectory()) return path;
    const head = archiveHead(path);
    // A URL such as /get?id=7 says nothing about its file, but the server may have.
    const name = (!extname(path) && new CachedFile(path).originalName) || basename(path);
    if (method === "none" || (method === "auto" && ZIPPED_DOCUMENT.test(name))) return path;
    const format = formatOf(head, path);
    if (!format) {
      if (method === "auto" && !unsupportedFormatOf(head) && !shouldBeArchive(head, name)) return path;
      throw notAnArchive(path, head);
    }
    if (method !== "auto" && method !== format && !(method === "tar" && isCompression(format))) {
      throw new ArchiveError(
        { file: path },
        `it is a ${format} file, not ${method}. Correct extractMethod, or leave it out.`,
      );
    }

    const decompressOnly = method !== "auto" && isCompression(method);
    const target = this.#targetOf(path, name, decompressOnly);
    await this.#unpack(path, target, decompressOnly);
    if (method === "tar" && !statSync(target).isDirectory()) {
      throw new ArchiveError(
        { file: path },
        `it is a ${format} file with no tar inside. Correct extractMethod, or leave it out.`,
      );
    }
    return target;
  }

  /** A readable name, and a hash of the archive's path in place of the hash that a download's name has. */
  #targetOf(path: string, name: string, decompressOnly: boolean): string {
    const unpackedName = decompressOnly
      ? decompressedName(name)
      : decompressedName(name).replace(/(\.tar)?(\.zip)?$/i, "");
    const withoutHash = unpackedName.replace(/-[0-9a-f]{16}(?=\.|$)/, "");
    return shortPath(this.extractDir, withoutHash, `${decompressOnly} ${path}`);
  }

  /** With `forceExtraction`, the first call for a target unpacks it again, and later calls wait for that one. */
  async #unpack(path: string, target: string, decompressOnly: boolean): Promise<void> {
    const { maxExtractedBytes: maxBytes, forceExtraction, signal } = this.options;
    const options = { maxBytes, decompressOnly, signal };
    if (forceExtraction && !this.#forced.has(target)) {
      const forced = extractArchive(path, target, { ...options, force: true });
      this.#forced.set(target, forced);
      forced.catch(() => this.#forced.delete(target));
    }
    await this.#forced.get(target);
    await extractArchive(path, target, options);
  }
}
