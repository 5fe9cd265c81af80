// The names of the files that features keep beside features.json.
import { join } from "node:path";
import { withoutForbidden } from "../../support/files.js";
import { FeatureError } from "../errors.js";

export const CONFIG_FILE = "features.json";

/** The feature `a/b` in the FeaturesDict `c` has files that start with `c-a.b`. */
export function metadataName(parent: string | undefined, name: string): string {
  return (parent === undefined ? "" : `${parent}-`) + name.replaceAll("/", ".");
}

/** A feature without a name has the one that Python would give it. */
export function metadataPath(folder: string, name: string | undefined, suffix: string): string {
  const isForbidden = process.platform === "win32" && name !== undefined && withoutForbidden(name) !== name;
  if (isForbidden || /[/\\\0]/.test(name ?? ""))
    throw new FeatureError(`${JSON.stringify(name)} cannot be part of a file's name. Rename the feature.`);
  return join(folder, `${name ?? "None"}${suffix}`);
}
