// An unfinished download: its bytes so far, and what is needed to tell that the rest belongs to the same file.
import { closeSync, openSync, rmSync, statSync } from "node:fs";
import { unlessMissing, writeAll } from "../../support/files.js";
import { codingsIn } from "./content-encoding.js";
import { Failure, type HttpResponse, statusFailure } from "./http.js";
import { readSidecar, writeSidecar } from "../cache/sidecar.js";
import { baseNameOf, cacheNameOf, percentDecoded, plainFileName } from "./urls.js";

/** What the first answer said about the file. */
export interface RemoteFile {
  /** The URL's name in the cache. The URL itself is not stored, because it may hold secrets. */
  source: string;
  etag?: string;
  lastModified?: string;
  total?: number;
  encoding?: string;
  /** The name that the server gave it. */
  filename: string;
}

export class PartialFile {
  readonly #source: string;
  #remote: Partial<RemoteFile> | undefined;
  /** Whether the bytes come from more than one answer. */
  isResumed = false;
  /** Whether the server marked the end, by a length or by chunks. If it did not, a cut connection looks like the end. */
  hasMarkedEnd = false;

  /** If the file `isPinned`, it is always safe to resume, because its checksum will reveal a mix of two versions. */
  constructor(
    readonly path: string,
    url: URL,
    readonly isPinned: boolean,
  ) {
    this.#source = cacheNameOf(url);
    this.#remote = readSidecar<RemoteFile>(`${path}.json`);
    if (this.#remote?.source !== this.#source) this.discard();
  }

  get remote(): Partial<RemoteFile> {
    return this.#remote ?? {};
  }

  /** The bytes that the next request need not fetch again. */
  get kept(): number {
    const { etag, lastModified, encoding } = this.remote;
    // A server that compresses on the fly need not make the same bytes twice.
    const canResume = this.isPinned || etag || (lastModified && !encoding);
    return this.#remote && canResume ? (unlessMissing(() => statSync(this.path).size) ?? 0) : 0;
  }

  requestHeaders(): Record<string, string> {
    const { kept } = this;
    const validator = this.remote.etag ?? this.remote.lastModified;
    return {
      "accept-encoding": "identity",
      ...(kept > 0 && { range: `bytes=${kept}-` }),
      ...(kept > 0 && validator && { "if-range": validator }),
    };
  }

  /** Adds an answer's body. False if it does not continue what we have, which is then dropped. */
  async receive(response: HttpResponse, onBytes: (received: number, total?: number) => void): Promise<boolean> {
    const { kept } = this;
    const { status, header } = response;
    const range = status === 206 ? /^bytes (\d+)-\d+\/(\d+|\*)$/.exec(header("content-range") ?? "") : null;
    const remote = describe(response, this.#source, status === 206 ? range?.[2] : header("content-length"));
    const start = Number(range?.[1] ?? 0);

    if (kept > 0 && (status === 416 || status === 206)) {
      if (start !== kept || !this.#isSameFile(remote)) {
        this.discard();
        return false;
      }
      this.isResumed = true;
    } else if (status === 200 || status === 203 || (range && start === 0)) {
      this.discard();
      writeSidecar(`${this.path}.json`, remote);
      this.#remote = remote;
    } else {
      throw statusFailure(response);
    }

    const received = await this.#append(response.body, start, (size) => onBytes(size, remote.total));
    this.hasMarkedEnd = remote.total !== undefined || /chunked/i.test(header("transfer-encoding") ?? "");
    if (remote.total === undefined || received === remote.total) return true;
    if (received > remote.total) this.discard();
    throw new Failure("unreachable", "the server sent only a part of the file", { retry: true });
  }

  /** Writes `body` after the `start` bytes that the file has, and returns its new size. */
  async #append(body: AsyncIterable<Buffer>, start: number, onSize: (size: number) => void): Promise<number> {
    const descriptor = openSync(this.path, "a");
    let size = start;
    try {
      onSize(size);
      for await (const chunk of body) {
        writeAll(descriptor, chunk);
        size += chunk.length;
        onSize(size);
      }
    } finally {
      closeSync(descriptor);
    }
    return size;
  }

  /** Some servers honour Range and ignore If-Range, so we compare what they say about the file ourselves. */
  #isSameFile(now: RemoteFile): boolean {
    const before = this.remote;
    const agrees = (key: keyof RemoteFile): boolean => before[key] === undefined || before[key] === now[key];
    return agrees("etag") && agrees("total") && agrees("encoding") && (agrees("lastModified") || Boolean(now.etag));
  }

  /** Call this before the bytes are changed, so that no later run adds to them. */
  forgetHowToResume(): void {
    rmSync(`${this.path}.json`, { force: true });
  }

  discard(): void {
    rmSync(this.path, { force: true });
    this.forgetHowToResume();
    this.#remote = undefined;
    this.isResumed = false;
  }
}

function describe({ header, url }: HttpResponse, source: string, total = ""): RemoteFile {
  const etag = header("etag");
  const encoding = codingsIn([header("content-encoding"), header("transfer-encoding")].join()).join();
  return {
    source,
    // A weak tag does not promise the same bytes.
    etag: etag?.startsWith("W/") ? undefined : etag,
    lastModified: header("last-modified"),
    total: /^\d+$/.test(total) ? Number(total) : undefined,
    encoding: encoding || undefined,
    filename: suggestedName(header("content-disposition") ?? "") || baseNameOf(url),
  };
}

function suggestedName(disposition: string): string {
  const extended = /filename\*\s*=\s*utf-8'[^']*'([^;\s]+)/i.exec(disposition);
  const plain = /filename\s*=\s*(?:"([^"]*)"|([^;]+))/i.exec(disposition);
  return plainFileName(extended ? percentDecoded(extended[1]) : (plain?.[1] ?? plain?.[2] ?? "").trim());
}
