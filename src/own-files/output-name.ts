import { basename } from "node:path";
import { faultOfName } from "../manifest/problem-names.js";
import { exists } from "../storage/files.js";
import { absolutePath, parentOf } from "../storage/paths.js";
import { UsageError } from "../support/errors.js";
import type { OwnFilesOptions } from "./options.js";

const LONGEST_NAME = 36;

export function outputName({ name: given, from }: OwnFilesOptions): string {
  const name = given ?? nameFromPath([from].flat()[0]);
  const fault = faultOfName(name);
  if (fault) throw new UsageError(`With --from, --problem names the output, and "${name}" cannot: ${fault}.`);
  return name;
}

/** The default of `--problem`: `reviews.train.csv.gz` gives `reviews`, and a glob gives its folder's name. */
export function nameFromPath(from: string): string {
  let path = absolutePath(from);
  while (/[*?[{]/.test(basename(path)) && !exists(path)) path = parentOf(path);
  // The name of a dataset on the Hub may end in a revision, which may have slashes.
  const stem = basename(path.replace(/^(hf:\/\/[^@]*)@(refs\/[^/]+\/)?[^/]+$/, "$1"))
    .replace(/(?<=.)\..*$/, "")
    .normalize("NFC");
  const words = stem
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, "_")
    .replace(/^_|_$/g, "");
  const name = [...words].slice(0, LONGEST_NAME).join("");
  if (name === "") return "data";
  // These endings ask for a variant of another problem.
  return /_(rev|copy)$/.test(name) ? `${name}_data` : name;
}
