// Looking at, listing and reading what is on S3. A folder is a prefix of keys that ends in a slash.
import { Failure } from "../../download/network/http.js";
import { percentDecoded } from "../../download/network/urls.js";
import type { RemoteFile } from "../../storage/remote/protocol.js";
import { changedFile, oddAnswer } from "../requests.js";
import { FOLDER, remoteFile, type Listing, type Service } from "../service.js";
import { askForHeaders, askForXml, hasStatus, objectNameOf, sendSigned, wasAnonymous } from "./signed-request.js";

const ADVICE: Record<string, string> = {
  NoSuchBucket: "Check the bucket's name, and AWS_ENDPOINT_URL.",
  RequestTimeTooSkewed: "Set this machine's clock.",
  ExpiredToken: "The credentials have expired. Renew them, and run again.",
  InvalidObjectState: "The object is archived. Restore it first.",
};

/** A header has the tag in quotes, and not every server's listing does. */
const unquoted = (tag: string): string => tag.replace(/^(W\/)?"|"$/g, "");

function fileOf(bytes: string | undefined, tag: string | undefined, modified: string | undefined): RemoteFile {
  if (!tag || !/^\d+$/.test(bytes ?? "")) throw oddAnswer("the size and the ETag of an object");
  return remoteFile(Number(bytes), unquoted(tag), modified);
}

interface Page {
  listing: Listing;
  /** Whether any key has the prefix, be it only the folder's own marker. */
  hasKeys: boolean;
  next: string | undefined;
  now: number;
}

async function pageOf(folder: string, more: Record<string, string>): Promise<Page> {
  const { bucket, key } = objectNameOf(folder);
  const prefix = key && `${key}/`;
  const query = { "list-type": "2", prefix, delimiter: "/", "encoding-type": "url", "max-keys": "1000", ...more };
  const { xml, now } = await askForXml({ bucket, key: "" }, { query }, "ListBucketResult");
  const isEscaped = xml.get("EncodingType") === "url";
  const nameOf = (text = ""): string =>
    (isEscaped ? percentDecoded(text.replaceAll("+", " ")) : text).slice(prefix.length);
  const folders = xml.all("CommonPrefixes").map((each) => nameOf(each.get("Prefix")).slice(0, -1));
  const objects = xml.all("Contents").map((each) => ({ name: nameOf(each.get("Key")), each }));
  const listing: Listing = [
    // Keys with two slashes in a row lie in a folder without a name.
    ...folders.map((name): Listing[number] => [name || "/", FOLDER]),
    ...objects
      .filter(({ name }) => name !== "" && !name.endsWith("/"))
      .map(({ name, each }): Listing[number] => [
        name,
        fileOf(each.get("Size"), each.get("ETag"), each.get("LastModified")),
      ]),
  ];
  const next = xml.get("IsTruncated") === "true" ? xml.get("NextContinuationToken") : undefined;
  if (xml.get("IsTruncated") === "true" && !next) throw oddAnswer("a listing that can be continued");
  return { listing, hasKeys: folders.length + objects.length > 0 || key === "", next, now };
}

/** `now` is the time on the server's clock. */
export async function listFolder(folder: string): Promise<{ listing: Listing | undefined; now: number }> {
  if (folder.endsWith("/"))
    throw new Failure("denied", "its keys have two slashes in a row, so they have no paths. Rename them");
  const pages = [await pageOf(folder, {})];
  for (let { next } = pages[0]; next !== undefined; { next } = pages.at(-1)!)
    pages.push(await pageOf(folder, { "continuation-token": next }));
  const all = pages.flatMap(({ listing }) => listing);
  const folders = new Set(all.filter(([, { kind }]) => kind === "folder").map(([name]) => name));
  // Some tools mark a folder with an empty object of its name.
  const isMarker = ([name, { kind, bytes }]: Listing[number]): boolean =>
    kind === "file" && bytes === 0 && (folders.has(name) || name.endsWith("_$folder$"));
  const listing = pages.some(({ hasKeys }) => hasKeys) ? all.filter((entry) => !isMarker(entry)) : undefined;
  return { listing, now: pages[0].now };
}

async function isFolder(path: string): Promise<boolean> {
  const { hasKeys, next } = await pageOf(path, { "max-keys": "1" });
  return hasKeys || next !== undefined;
}

/** Undefined if there is no such object. */
export async function headOf(path: string): Promise<RemoteFile | undefined> {
  try {
    const header = await askForHeaders(objectNameOf(path), { method: "HEAD" });
    // A server that keeps real folders answers for those too.
    if (header("content-type")?.includes("directory")) return undefined;
    return fileOf(header("content-length"), header("etag"), header("last-modified"));
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  }
}

export const s3: Service = {
  async status(path) {
    if (objectNameOf(path).key === "") return (await isFolder(path)) ? FOLDER : undefined;
    let file: RemoteFile | undefined;
    try {
      file = await headOf(path);
    } catch (error) {
      // The answer to HEAD has no body to name the cause, and a listing's has. A policy may also allow only the prefix.
      if (hasStatus(error, 400, 403) && (await isFolder(path))) return FOLDER;
      throw error;
    }
    if (file && file.bytes > 0) return file;
    const hasKeysBelow = await isFolder(path).catch((error: unknown) => {
      if (file && hasStatus(error, 403)) return false;
      throw error;
    });
    return hasKeysBelow ? FOLDER : file;
  },

  list: async (folder) => (await listFolder(folder)).listing,

  async fetch(path, { version }, range, use) {
    const headers = { "if-match": `"${version}"`, ...(range !== undefined && { range }) };
    try {
      return await sendSigned(objectNameOf(path), { headers }, (response) => {
        // Not every server heeds a condition.
        if (unquoted(response.header("etag") ?? "") !== version) throw changedFile();
        return use(response);
      });
    } catch (error) {
      throw hasStatus(error, 404, 412, 416) ? changedFile() : error;
    }
  },

  advise(status, serverCode) {
    if (serverCode !== undefined && Object.hasOwn(ADVICE, serverCode)) return ADVICE[serverCode];
    if (status !== 401 && status !== 403) return undefined;
    return wasAnonymous()
      ? "No AWS credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE."
      : "Check the AWS credentials, and what they allow in this bucket.";
  },
};
