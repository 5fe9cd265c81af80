// https:// and http://. A server need not have ranges or versions, and it has no folders.
import { setTimeout as sleep } from "node:timers/promises";
import { Failure, statusFailure, type HttpResponse } from "../download/network/http.js";
import type { RemoteFile } from "../storage/remote/protocol.js";
import { isWithheld } from "../storage/remote/urls.js";
import { BY_CONTENT, copyBody } from "./reading/whole-copies.js";
import { changedFile, rangeOf, send, withRetries } from "./requests.js";
import { remoteFile, type Service } from "./service.js";
import type { Snapshot } from "./snapshot.js";

/** Enough to see whether a file is a web page. A signed URL allows GET alone, so this also stands in for HEAD. */
const PROBE_BYTES = 256;
/** A date has whole seconds, so a file that is newer than this could change again and keep its date. */
const SETTLING_MS = 2000;
const BY_DATE = "modified ";

/** By the names that stand for them. */
const withheldUrls = new Map<string, string>();

export function rememberUrl(name: string, url: string): void {
  withheldUrls.set(name, url);
}

/** Undefined if this process was never given the URL. */
function urlOf(path: string): URL | undefined {
  if (!isWithheld(path)) return new URL(path);
  if (withheldUrls.has(path)) return new URL(withheldUrls.get(path)!);
  // An archive takes the password and the query that were given with one of its members.
  const member = [...withheldUrls].find(([name]) => name.startsWith(`${path}/`));
  return member && Object.assign(new URL(member[1]), { pathname: new URL(path).pathname });
}

/** What tells this content from any other that the URL may have, if the response has such a thing. */
function versionOf({ header }: HttpResponse): string | undefined {
  const tag = header("etag");
  // A weak tag may stay the same when the bytes change.
  if (tag?.startsWith('"')) return tag;
  const modified = header("last-modified") ?? "";
  return Number.isNaN(Date.parse(modified)) ? undefined : BY_DATE + modified;
}

function isSettled(response: HttpResponse): boolean {
  const version = versionOf(response);
  if (!version?.startsWith(BY_DATE)) return true;
  const now = Date.parse(response.header("date") ?? "") || Date.now();
  return now - Date.parse(version.slice(BY_DATE.length)) >= SETTLING_MS;
}

/** Passes on a body, unless it is a web page that stands where a file was asked for, such as a login form. */
async function* unlessWebPage(path: string, { header, body }: HttpResponse): AsyncGenerator<Buffer> {
  let isChecked = !header("content-type")?.includes("html") || /\.x?html?$/i.test(path);
  for await (const chunk of body) {
    if (!isChecked && /^\s*<(!doctype html|html|head|!--)/i.test(chunk.toString("utf8", 0, PROBE_BYTES)))
      throw new Failure("content", "the server sent a web page in place of the file");
    isChecked = true;
    yield chunk;
  }
}

/** Readers know gzip and Zstandard by their first bytes. Any other encoding would be taken for the file itself. */
function refuseFailure(response: HttpResponse): void {
  if (response.status !== 200 && response.status !== 206) throw statusFailure(response);
  const encoding = response.header("content-encoding") ?? "identity";
  if (!/^(identity|(x-)?gzip|zstd|utf-?8|binary|none|)$/i.test(encoding))
    throw new Failure("content", `the server sent it in the encoding "${encoding}", which was not asked for`);
}

/** What the headers say of the file. Undefined if only fetching all of it can tell. */
async function probe(path: string, url: URL): Promise<{ file?: RemoteFile; isSettled: boolean }> {
  return send(url, { headers: { range: `bytes=0-${PROBE_BYTES - 1}` } }, async (response) => {
    // An empty file has no range.
    if (response.status === 416) return { isSettled: true };
    refuseFailure(response);
    const range = rangeOf(response);
    for await (const _ of unlessWebPage(path, response)) if (!range) break;
    const bytes = response.status === 206 ? range?.total : Number(response.header("content-length") ?? NaN);
    const version = versionOf(response);
    if (version === undefined || bytes === undefined || Number.isNaN(bytes)) return { isSettled: true };
    const file = { ...remoteFile(bytes, version, response.header("last-modified")), hasRanges: range !== undefined };
    return { file, isSettled: isSettled(response) };
  });
}

function statusByContent(path: string, url: URL, snapshot: Snapshot): Promise<RemoteFile> {
  return send(url, {}, async (response) => {
    refuseFailure(response);
    const copy = await copyBody(path, { ...response, body: unlessWebPage(path, response) }, snapshot);
    const file = { ...remoteFile(copy.bytes, copy.version), hasRanges: false };
    copy.keepAs(file);
    return file;
  });
}

export const web: Service = {
  async status(path, snapshot) {
    const url = urlOf(path);
    // Nothing can be known of it, as of a pipe.
    if (!url) return { ...remoteFile(0, ""), kind: "stream" };
    try {
      let found = await withRetries(() => probe(path, url));
      if (!found.isSettled) {
        await sleep(SETTLING_MS);
        found = await withRetries(() => probe(path, url));
      }
      return found.isSettled && found.file ? found.file : await withRetries(() => statusByContent(path, url, snapshot));
    } catch (error) {
      if (error instanceof Failure && error.kind === "not-found") return undefined;
      throw error;
    }
  },

  fetch(path, { version }, range, use) {
    const headers: Record<string, string> = range === undefined ? {} : { range };
    if (version.startsWith('"')) headers["if-match"] = version;
    return send(urlOf(path)!, { headers }, (response) => {
      if ([404, 410, 412, 416].includes(response.status)) throw changedFile();
      refuseFailure(response);
      // Not every server heeds a condition. A version by content is checked once all of the file has come.
      if (!version.startsWith(BY_CONTENT) && versionOf(response) !== version) throw changedFile();
      return use(response);
    });
  },

  advise: (status) =>
    status === 401 || status === 403 ? "Check the URL's password, or whether its signature has expired." : undefined,
};
