import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { errorCode, errorMessage } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { currentSession } from "../../support/session.js";
import { FeatureError } from "../errors.js";

/** A file's path, its `file:` URL, or its bytes. */
export type FileInput = string | URL | Uint8Array;

export function isFileInput(value: unknown): value is FileInput {
  return typeof value === "string" || value instanceof URL || value instanceof Uint8Array;
}

export const asBuffer = (bytes: ArrayBufferView): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** Calls `use` with the file's bytes. An error names the file, if it has a name. */
export function withBytes<T>(file: FileInput, use: (bytes: Buffer) => T): T {
  if (file instanceof Uint8Array) return use(asBuffer(file));
  try {
    const path = typeof file === "string" ? resolvePath(file) : fileURLToPath(file);
    currentSession().dependsOn(path);
    return use(readFileSync(path));
  } catch (error) {
    const problem = errorCode(error) === "ENOENT" ? "there is no such file." : errorMessage(error);
    throw new FeatureError(`${file}: ${problem}`, { cause: error });
  }
}

export function dataUrl(type: string, bytes: Uint8Array): string {
  return `data:${type};base64,${asBuffer(bytes).toString("base64")}`;
}
