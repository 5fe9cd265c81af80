// What the servers have said within one snapshot. src/storage/remote/snapshots.ts says what that is for.
import type { Question, RemoteFile } from "../storage/remote/protocol.js";
import { Spool } from "./reading/spool.js";
import { splitPath, type Listing, type Service } from "./service.js";

export class Snapshot {
  readonly spool: Spool;
  private readonly answers = new Map<string, Promise<unknown>>();
  /** The listings that have come, with each name's place. */
  private readonly listed = new Map<string, { listing: Listing; places: Map<string, number> }>();
  private readonly asked = new Map<string, Question>();

  /** One that is not `lasting` serves a single request. */
  constructor(
    readonly isLasting: boolean,
    tmpDir: string | undefined,
  ) {
    this.spool = new Spool(tmpDir);
  }

  get questions(): Question[] {
    return [...this.asked.values()];
  }

  /** The first answer that `ask` gave under this key. A failure is not kept. */
  once<T>(key: string, ask: () => Promise<T>): Promise<T> {
    if (!this.answers.has(key)) {
      const answer = ask();
      this.answers.set(key, answer);
      answer.catch(() => this.answers.delete(key));
    }
    return this.answers.get(key) as Promise<T>;
  }

  async status(service: Service, path: string): Promise<RemoteFile | undefined> {
    const file = await this.answer(["status", path], async () => {
      const [folder, name] = splitPath(path);
      const known = this.listed.get(folder);
      return known ? known.listing[known.places.get(name) ?? -1]?.[1] : service.status(path, this);
    });
    // Its URL is not known yet, and may be by the next time.
    if (file?.kind === "stream") this.answers.delete(`status ${path}`);
    return file;
  }

  list(service: Service, folder: string): Promise<Listing | undefined> {
    return this.answer(["list", folder], async () => {
      if (!service.list) return undefined;
      const listing = await service.list(folder, this);
      const sorted = (listing ?? []).toSorted(([a], [b]) => (a < b ? -1 : Number(a > b)));
      // On S3, a file and a folder may have the same name. The path then means the file.
      const places = new Map(sorted.map(([name], at) => [name, at]));
      for (const [at, [name, { kind }]] of sorted.entries()) if (kind === "file") places.set(name, at);
      this.listed.set(folder, { listing: sorted, places });
      return listing;
    });
  }

  /** The files that come after this one in its folder, if that has been listed. */
  filesAfter(path: string, count: number): [path: string, file: RemoteFile][] {
    const [folder, name] = splitPath(path);
    const known = this.listed.get(folder);
    const place = known?.places.get(name);
    if (!known || place === undefined) return [];
    const files = known.listing.slice(place + 1, place + 1 + count).filter(([, { kind }]) => kind === "file");
    return files.map(([next, file]) => [`${folder}/${next}`, file]);
  }

  /** For a file that this process has written or removed. */
  forget(path: string): void {
    for (let each = path; each.includes("://"); [each] = splitPath(each)) {
      for (const operation of ["status", "list"]) this.answers.delete(`${operation} ${each}`);
      this.listed.delete(each);
    }
  }

  private answer<T>(question: Question, ask: () => Promise<T>): Promise<T> {
    this.asked.set(question.join(" "), question);
    return this.once(question.join(" "), ask);
  }
}
