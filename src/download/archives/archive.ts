//   for await (const [name, entry] of iterArchive("reviews.tar.gz")) {
//     if (name.endsWith(".txt")) use(await entry.text());
//   }
import { constants, isUtf8 } from "node:buffer";
import { Readable } from "node:stream";
import { UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { plural } from "../../support/format.js";
import { currentSession } from "../../support/session.js";
import { ArchiveError } from "../errors.js";
import { type Member, chunksOf } from "./member.js";
import { ArchiveWalk, explain } from "./members.js";

/** A file in an archive. Read it once, before the loop goes on to the next. */
export interface ArchiveEntry {
  /** In bytes. Unknown for a lone compressed file. */
  readonly size: number | undefined;
  /** The whole content, in memory. */
  bytes(): Promise<Buffer>;
  /** Without a byte-order mark. Default: UTF-8 if it is that, else marked UTF-16 or the run's `--encoding`. */
  text(encoding?: string): Promise<string>;
  /** For a file too large to hold in memory. */
  stream(): Readable;
}

export type ArchiveEntries = AsyncGenerator<[name: string, entry: ArchiveEntry], void>;

export interface IterArchiveOptions {
  /** Refuses an archive whose files come to more bytes than this. Default: no limit. */
  maxExtractedBytes?: number;
}

/**
 * The files of a zip or tar archive, in its order, with nothing written to disk. Names use `/` and have no leading
 * `./`. Compression, and a zip file around a lone tar file, are taken off. A lone compressed file gives one entry.
 */
export function iterArchive(path: string, options: IterArchiveOptions = {}): ArchiveEntries {
  currentSession().dependsOn(resolvePath(path));
  return entriesOf(resolvePath(path), options);
}

/** As `iterArchive`, but does not record the archive as an input of the job. The caller does that if it is one. */
export async function* entriesOf(path: string, options: IterArchiveOptions): ArchiveEntries {
  const walk = new ArchiveWalk(path, { maxBytes: options.maxExtractedBytes, nested: true });
  let links = 0;
  try {
    for await (const member of await walk.open()) {
      walk.count(member.size ?? 0);
      if (member.linkTarget !== undefined) links++;
      if (member.type !== "file") continue;
      const entry = new Entry(walk.path, member);
      try {
        yield [member.name.startsWith("./") ? member.name.slice(2) : member.name, entry];
      } finally {
        entry.isCurrent = false;
      }
    }
  } catch (error) {
    throw explain(walk.path, error);
  } finally {
    await walk.close();
  }
  if (links > 0) currentSession().notice(`Left out ${plural(links, "link")} in ${walk.path}; extract() keeps links.`);
}

class Entry implements ArchiveEntry {
  readonly #archive: string;
  readonly #member: Member;
  #isStreamed = false;
  isCurrent = true;

  constructor(archive: string, member: Member) {
    this.#archive = archive;
    this.#member = member;
  }

  get size(): number | undefined {
    return this.#member.size;
  }

  async bytes(): Promise<Buffer> {
    const { content } = this.#member;
    // Without a copy, a caller that keeps a small file would keep alive the large buffer that it lies in.
    if (Buffer.isBuffer(content)) return Buffer.from(content);
    const chunks: Buffer[] = [];
    for await (const chunk of this.#chunks()) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  async text(encoding?: string): Promise<string> {
    const { content } = this.#member;
    const bytes = Buffer.isBuffer(content) ? content : await this.bytes();
    if (bytes.length > constants.MAX_STRING_LENGTH)
      throw this.#error("it is too long for one string. Read it with stream().");
    if (/^utf-?8$/i.test(encoding ?? "utf8") && isUtf8(bytes)) {
      return bytes.toString("utf8", bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
    }
    const isUtf16 = ["fffe", "feff"].includes(bytes.toString("hex", 0, 2));
    const chosen = encoding ?? (isUtf16 ? "utf-16" : currentSession().encoding) ?? "utf8";
    if (/^utf-?8$/i.test(chosen)) throw this.#error('it is not UTF-8. Name its encoding, as in text("windows-1252").');
    const { default: iconv } = await import("iconv-lite");
    if (!iconv.encodingExists(chosen))
      throw new UsageError(`There is no encoding ${JSON.stringify(chosen)}. Check its name.`);
    return iconv.decode(bytes, chosen);
  }

  stream(): Readable {
    return Readable.from(this.#chunks(), { objectMode: false });
  }

  async *#chunks(): AsyncGenerator<Buffer> {
    const { content } = this.#member;
    if (Buffer.isBuffer(content)) return yield content;
    if (this.#isStreamed) throw this.#misuse();
    this.#isStreamed = typeof content !== "function";
    try {
      if (!this.isCurrent) throw this.#misuse();
      for await (const chunk of chunksOf(this.#member)) yield chunk;
    } catch (error) {
      throw this.isCurrent ? explain(this.#archive, error) : this.#misuse();
    }
    // The loop went on to the next entry during this read, so some of the bytes were skipped.
    if (this.#isStreamed && !this.isCurrent) throw this.#misuse();
  }

  #error(problem: string): ArchiveError {
    return new ArchiveError({ file: this.#archive }, `in ${JSON.stringify(this.#member.name)}: ${problem}`);
  }

  #misuse(): UsageError {
    return new UsageError(
      `${JSON.stringify(this.#member.name)} in ${this.#archive} can no longer be read. ` +
        "Read an entry once, and await it before the loop goes on; or use extract().",
    );
  }
}
