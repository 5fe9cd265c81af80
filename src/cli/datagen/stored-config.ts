// The flags that a manifest keeps, so that its dataset can be made again.
import { DatasetError } from "../../manifest/errors.js";
import type { DatagenConfig, Manifest } from "../../manifest/manifest.js";
import { withoutSecrets } from "../../storage/paths.js";
import { FLAG_GROUPS, type DatagenFlags } from "./flags.js";

/** They say where the data goes and how the work is done, and nothing of what the data is. */
const NOT_KEPT = new Set([
  ...["config", "exclude_problems", "data_dir", "gutenberg_mirror", "offline", "dropped"],
  ...Object.keys({ ...FLAG_GROUPS["Running:"], ...FLAG_GROUPS["Many machines:"] }),
]);

/** These may be URLs with passwords. */
const PATH_FLAG = /from$|^(decontaminate|tokenizer|vocab_file)$/;

function stored(flag: string, value: unknown): DatagenConfig[string] {
  if (Array.isArray(value)) return value.map((each) => stored(flag, each) as string);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return PATH_FLAG.test(flag) ? withoutSecrets(value as string) : (value as DatagenConfig[string]);
}

/** In the order of --help, whatever the order on the command line. */
export function configOf(flags: DatagenFlags, problem: string): DatagenConfig {
  const given: Record<string, unknown> = { ...flags, problem };
  const names = Object.values(FLAG_GROUPS).flatMap((group) => Object.keys(group));
  const kept = names.filter((name) => given[name] !== undefined && !NOT_KEPT.has(name));
  return Object.fromEntries(kept.map((name) => [name, stored(name, given[name])]));
}

export function configOfManifest({ config, problem, recipe }: Manifest): DatagenConfig {
  if (!config) {
    throw new DatasetError(
      `The manifest of ${problem} has no flags. It was made from code, as a part of a mixture, or by the first ` +
        "release. To record them, run its t2t-datagen command again with --force.",
    );
  }
  // A vocabulary that was cut to fit the memory is the same only under the same limit.
  const { maxMemory } = recipe.settings;
  return typeof maxMemory === "number" ? { ...config, max_memory: maxMemory } : config;
}
