// Paths that may be a storage's URLs. `node:path` would turn `s3://bucket` into `s3:/bucket`.
import { dirname, join } from "node:path";
import { resolvePath } from "../support/files.js";
import { publicName } from "./remote/urls.js";
import { isLocal } from "./storages.js";

export function joinPath(folder: string, ...names: string[]): string {
  return isLocal(folder) ? join(folder, ...names) : [folder, ...names.filter((name) => name !== "")].join("/");
}

export function parentOf(path: string): string {
  return isLocal(path) ? dirname(path) : path.replace(/(?<!\/)\/[^/]*$/, "");
}

/** A local path as it is, or a URL's public name without a final `/`. */
export function withoutSecrets(path: string): string {
  return isLocal(path) ? path : publicName(path).replace(/\/+$/, "");
}

/** A local path made absolute, or a URL's public name without a final `/`. It refuses a URL that no storage serves. */
export function absolutePath(path: string): string {
  return isLocal(path) ? resolvePath(path) : withoutSecrets(path);
}
