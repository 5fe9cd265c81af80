// Which file of the catalogue has which problem. Its indexes are read as text, so that no other problem is loaded.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const CATALOGUE = fileURLToPath(new URL("../../../problems/", import.meta.url));

const INDEXES = { problems: "index.js", builders: "builders/index.js" };

/** The path of the file that exports each class, by the class's name. */
export function catalogueClasses(kind: keyof typeof INDEXES): Map<string, string> {
  const index = join(CATALOGUE, INDEXES[kind]);
  const files = new Map<string, string>();
  for (const [, names, path] of readFileSync(index, "utf8").matchAll(/export \{([^}]*)\} from "([^"]+)"/g))
    for (const name of names.match(/\w+/g) ?? []) files.set(name, join(dirname(index), path));
  return files;
}
