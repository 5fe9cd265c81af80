// Uploading files to S3, large ones in parts, and removing them.
import { open, rm, stat } from "node:fs/promises";
import { uniqueSuffix } from "../../support/files.js";
import { forEachAtOnce, oddAnswer } from "../requests.js";
import { confirmLocks, putEmpty, removeObject } from "./locks.js";
import { headOf } from "./objects.js";
import { LONG_SILENCE_MS, askForHeaders, askForXml, hasStatus, objectNameOf } from "./signed-request.js";

const PART_BYTES = 2 ** 23;
/** S3's limit. */
const MOST_PARTS = 10_000;
const REQUESTS_AT_ONCE = 8;
const LARGE_FILES_AT_ONCE = 2;

/** Each local file is removed as soon as it is on S3, so that after a kill only the rest are left to upload. */
export async function putAll(folder: string, files: [localFile: string, name: string][]): Promise<void> {
  const uploads: Upload[] = [];
  for (const [localFile, name] of files)
    uploads.push({ localFile, path: `${folder}/${name}`, bytes: (await stat(localFile)).size });
  const small = uploads.filter(({ bytes }) => bytes <= PART_BYTES);
  const large = uploads.filter(({ bytes }) => bytes > PART_BYTES);
  await forEachAtOnce(small, REQUESTS_AT_ONCE, (upload) => putWhole(upload).then(() => rm(upload.localFile)));
  if (large.length === 0) return;
  const paths = large.map(({ path }) => path);
  await abortUnfinished(folder, paths);
  await forEachAtOnce(large, LARGE_FILES_AT_ONCE, (upload) => putInParts(upload).then(() => rm(upload.localFile)));
  // An upload that was begun twice, because the first answer was lost, has left one more.
  await abortUnfinished(folder, paths);
}

export async function removeAll(folder: string, names: string[]): Promise<void> {
  const paths = names.map((name) => `${folder}/${name}`);
  await forEachAtOnce(paths, REQUESTS_AT_ONCE, (path) => confirmLocks(path).then(() => removeObject(path)));
  if (names.length > 1) await abortUnfinished(folder, paths);
}

/** Only an attempt can tell what a bucket's policies allow. */
export async function isReadOnly(folder: string): Promise<boolean> {
  const probe = `${folder}/.t2t-${uniqueSuffix()}.tmp`;
  try {
    await putEmpty(probe);
  } catch (error) {
    if (hasStatus(error, 401, 403)) return true;
    throw error;
  }
  await removeObject(probe);
  return false;
}

interface Upload {
  localFile: string;
  path: string;
  bytes: number;
}

async function bytesOf({ localFile }: Upload, start: number, length: number): Promise<Buffer> {
  const file = await open(localFile);
  try {
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let filled = 0; filled < length;) {
      const { bytesRead } = await file.read(bytes, filled, length - filled, start + filled);
      if (bytesRead === 0) throw new Error(`${localFile} was cut short during its upload. Run again.`);
      filled += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}

async function putWhole(upload: Upload): Promise<void> {
  const body = await bytesOf(upload, 0, upload.bytes);
  await confirmLocks(upload.path);
  await askForHeaders(objectNameOf(upload.path), { method: "PUT", body });
}

async function putInParts(upload: Upload): Promise<void> {
  const name = objectNameOf(upload.path);
  const begun = await askForXml(name, { method: "POST", query: { uploads: "" } }, "InitiateMultipartUploadResult");
  const uploadId = begun.xml.get("UploadId");
  if (!uploadId) throw oddAnswer("the id of an upload");
  // Cloudflare's R2 wants all parts but the last to be of one size.
  const partBytes = Math.max(PART_BYTES, Math.ceil(upload.bytes / MOST_PARTS));
  const tags = Array<string>(Math.ceil(upload.bytes / partBytes)).fill("");
  try {
    await forEachAtOnce([...tags.keys()], REQUESTS_AT_ONCE / LARGE_FILES_AT_ONCE, async (index) => {
      const body = await bytesOf(upload, index * partBytes, Math.min(partBytes, upload.bytes - index * partBytes));
      const query = { partNumber: String(index + 1), uploadId };
      tags[index] = (await askForHeaders(name, { method: "PUT", query, body }))("etag") ?? "";
    });
    await confirmLocks(upload.path);
    await complete(upload, uploadId, tags);
  } catch (error) {
    await abort(upload.path, uploadId);
    throw error;
  }
}

async function complete({ path, bytes }: Upload, uploadId: string, tags: string[]): Promise<void> {
  const parts = tags.map((tag, index) => `<Part><PartNumber>${index + 1}</PartNumber><ETag>${tag}</ETag></Part>`);
  const body = Buffer.from(`<CompleteMultipartUpload>${parts.join("")}</CompleteMultipartUpload>`);
  const request = { method: "POST", query: { uploadId }, body, timeoutMs: LONG_SILENCE_MS } as const;
  try {
    await askForXml(objectNameOf(path), request, "CompleteMultipartUploadResult");
  } catch (error) {
    // The upload is no longer known if an earlier attempt did complete it, and only its answer was lost.
    if (!hasStatus(error, 404) || (await headOf(path))?.bytes !== bytes) throw error;
  }
}

/** It is no fault if this fails: the parts are in no reader's way, and the next run tries again. */
async function abort(path: string, uploadId: string): Promise<void> {
  await askForHeaders(objectNameOf(path), { method: "DELETE", query: { uploadId } }).catch(() => {});
}

/** The parts that a killed run has left do not show in a listing, and are paid for until they are removed. */
async function abortUnfinished(folder: string, paths: string[]): Promise<void> {
  const { bucket, key } = objectNameOf(folder);
  const query = { uploads: "", prefix: key && `${key}/` };
  // A policy need not allow this.
  const listed = await askForXml({ bucket, key: "" }, { query }, "ListMultipartUploadsResult").catch(() => undefined);
  for (const each of listed?.xml.all("Upload") ?? []) {
    const path = `s3://${bucket}/${each.get("Key")}`;
    if (paths.includes(path)) await confirmLocks(path).then(() => abort(path, each.get("UploadId") ?? ""));
  }
}
