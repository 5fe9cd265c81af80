// `--config`: flags from a file of JSON, or from the manifest of a dataset that they made.
//
//   { "from": ["a.jsonl", "b.jsonl"], "targets_column": "text", "shuffle": false }
import { problemOfManifest } from "../../manifest/file-names.js";
import { parseManifest, type DatagenConfig } from "../../manifest/manifest.js";
import { readStoredText, statusOf } from "../../storage/files.js";
import { absolutePath, withoutSecrets } from "../../storage/paths.js";
import { isLocal, refuseIfOffline } from "../../storage/storages.js";
import { UsageError, errorMessage } from "../../support/errors.js";
import { readTextIfPresent } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import { FLAG_GROUPS } from "./flags.js";
import { configOfManifest } from "./stored-config.js";

const FLAGS = new Map<string, object>(Object.values(FLAG_GROUPS).flatMap((group) => Object.entries(group)));

function readConfig(given: string): DatagenConfig {
  const path = absolutePath(given);
  const shown = withoutSecrets(given);
  refuseIfOffline(path, {});
  if (statusOf(path)?.kind === "folder")
    throw new UsageError(`--config takes a file, and ${shown} is a folder. Name the NAME.manifest.json in it.`);
  // A local one may be a pipe.
  const text = isLocal(path) ? readTextIfPresent(path) : readStoredText(path);
  if (text === undefined) throw new UsageError(`--config names ${shown}, and there is no such file.`);
  if (problemOfManifest(path.split(/[\\/]/).at(-1)!) !== undefined) return configOfManifest(parseManifest(text, shown));

  const example = 'It must be JSON, such as {"from": "a.csv", "num_shards": 4}.';
  let config: unknown;
  try {
    config = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new UsageError(`${shown} cannot be read: ${errorMessage(error)}. ${example}`);
  }
  if (typeof config !== "object" || config === null || Array.isArray(config))
    throw new UsageError(`${shown} holds ${showValue(config)}, and no flags. ${example}`);
  return config as DatagenConfig;
}

function argumentsFor(key: string, value: unknown, file: string): string[] {
  const flag = key.replaceAll("-", "_");
  const definition = FLAGS.get(flag);
  if (!definition || flag === "config") {
    const advice = didYouMean(flag, [...FLAGS.keys()]) || " Its keys are the flags of t2t-datagen --help.";
    throw new UsageError(`${file} has ${showValue(key)}, which cannot be set there.${definition ? "" : advice}`);
  }
  if (Array.isArray(value) && !("array" in definition))
    throw new UsageError(`${file} gives ${key} a list, and it takes one value.`);
  return [value ?? []].flat().map((each: unknown) => {
    if (typeof each === "object")
      throw new UsageError(`${file} gives ${key} ${showValue(each)}. Write it as its flag's text.`);
    // JSON.parse has rounded it already.
    if (Number.isInteger(each) && !Number.isSafeInteger(each))
      throw new UsageError(`${file} gives ${key} a number that is too large for JSON. Put it in quotes.`);
    return `--${flag}=${String(each)}`;
  });
}

/** The file's flags as arguments, without those that the command line has itself. */
export function argumentsFromConfig(path: string, commandLine: object): string[] {
  return Object.entries(readConfig(path)).flatMap(([key, value]) => {
    const args = argumentsFor(key, value, withoutSecrets(path));
    return key.replaceAll("-", "_") in commandLine ? [] : args;
  });
}
