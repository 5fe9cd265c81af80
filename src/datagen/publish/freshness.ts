// Why a published dataset is no longer what a run would write.
import { mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { readTextIfPresent, unlessMissing, writeFileAtomic } from "../../support/files.js";
import { plural } from "../../support/format.js";
import { sha256 } from "../../support/hash.js";
import { DatasetError } from "../../manifest/errors.js";
import { flatName, homeOf, manifestName, parseShardName } from "../../manifest/file-names.js";
import { MISSING, UNREPEATABLE, fingerprintOf, hashRange, stampOf, type Stamp } from "../../manifest/fingerprints.js";
import { shardsOf, type InputInfo, type Manifest, type Recipe } from "../../manifest/manifest.js";
import type { RunOptions } from "../options.js";
import { recipeChanges } from "./recipe.js";
import { DOWNLOADS_FOLDER, localPath } from "../job/work-log.js";
import type { Definition } from "../../problem/definition.js";

/** Below this, hashing the inputs again takes well under a second. */
const REMEMBER_STAMPS_FROM_BYTES = 2 ** 28;
/** A file this new could be written again within the same tick of its file system's clock. */
const CLOCK_TICK_MS = 2000;

/** None if the dataset is complete and current. */
export function reasonsToRebuild(
  definition: Definition,
  manifest: Manifest,
  recipe: Recipe,
  options: RunOptions,
): string[] {
  const cheap = [
    ...recipeChanges(manifest.recipe, recipe),
    ...outputFaults(manifest, homeOf(definition, options.dataDir).folder),
  ];
  if (cheap.length > 0) return cheap;
  const remembered = readTextIfPresent(stampsFile(definition.name, options))?.split("\n") ?? [];
  const known = new Set(remembered);
  return manifest.inputs.flatMap((input) => inputChange(input, options, known) ?? []);
}

function inputChange(input: InputInfo, options: RunOptions, known: Set<string>): string | undefined {
  const path = localPath(input.path, options);
  if (input.fingerprint === UNREPEATABLE) return `${path} is a pipe, or changed during the last run`;
  const stamp = stampOf(path);
  // The cache of downloads may be cleared.
  if (stamp.mark === MISSING && input.path.startsWith(`$TMP_DIR/${DOWNLOADS_FOLDER}/`)) return undefined;
  if (known.has(stampLine(path, stamp, input))) return undefined;
  if (stamp.bytes === input.bytes && fingerprintOf(path, stamp) === input.fingerprint) return undefined;
  return `${path} ${stamp.mark === MISSING ? "is gone" : input.fingerprint === MISSING ? "has appeared" : "changed"}`;
}

function outputFaults(manifest: Manifest, dataDir: string): string[] {
  const published = statSync(join(dataDir, manifestName(manifest.problem))).mtimeMs;
  const faults = shardsOf(manifest).flatMap(({ file, bytes, sha256: expected }) => {
    const stats = unlessMissing(() => statSync(join(dataDir, file)));
    if (!stats) return `the shard ${file} is missing`;
    if (stats.size !== bytes) return `the shard ${file} has ${stats.size} bytes, not ${bytes}`;
    return stats.mtimeMs > published && hashRange(join(dataDir, file)) !== expected ? `the shard ${file} changed` : [];
  });
  const { file, sha256: expected } = manifest.vocabulary ?? {};
  const found = file && unlessMissing(() => hashRange(join(dataDir, file)));
  if (file && found !== expected) faults.unshift(`the vocabulary ${file} ${found ? "changed" : "is missing"}`);
  const altered = (manifest.files ?? []).filter(
    (other) => other.file !== file && unlessMissing(() => hashRange(join(dataDir, other.file))) !== other.sha256,
  );
  return [...faults, ...altered.map((other) => `${other.file} changed or is missing`)];
}

/** The shards in the data folder that carry a problem's name. */
export function shardsPresent(dataDir: string, problem: string): string[] {
  return readdirSync(dataDir).filter((name) => parseShardName(name)?.problem === problem);
}

/** A dataset in TensorFlow Datasets' layout is replaced with its whole folder, so every file in that counts. */
export function refuseForeignFiles(definition: Definition, dataDir: string, manifest: Manifest | undefined): void {
  const { folder, name } = homeOf(definition, dataDir);
  const ours = new Set([
    manifestName(name),
    ...[...shardsOf(manifest), ...(manifest?.files ?? [])].map(({ file }) => file),
  ]);
  const present = definition.tfds ? (unlessMissing(() => readdirSync(folder)) ?? []) : shardsPresent(folder, name);
  const foreign = present.filter((file) => !ours.has(file) && !file.startsWith("."));
  if (foreign.length === 0) return;
  throw new DatasetError(
    `${folder} has ${plural(foreign.length, definition.tfds ? "file" : "shard")} of ${name} that no manifest lists, such as ` +
      `${foreign[0]}. Another tool may have written them. Name another --data_dir, or pass --force to replace them.`,
  );
}

function stampsFile(problem: string, { tmpDir, dataDir }: RunOptions): string {
  return join(tmpDir, ".t2t-stamps", `${flatName(problem)}-${sha256(dataDir).slice(0, 12)}`);
}

function stampLine(path: string, stamp: Stamp, input: InputInfo): string {
  return sha256(JSON.stringify([path, stamp, input.fingerprint]));
}

/** Notes which stamps went with the fingerprints of large inputs, so that untouched ones need not be read again. */
export function rememberStamps(
  problem: string,
  manifest: Manifest,
  stamps: Record<string, Stamp>,
  options: RunOptions,
  readAt: number,
): void {
  if (manifest.inputs.reduce((sum, { bytes }) => sum + bytes, 0) < REMEMBER_STAMPS_FROM_BYTES) return;
  const lines = manifest.inputs
    .filter(({ path }) => Number(stamps[path].mark.split(" ")[1]) < readAt - CLOCK_TICK_MS)
    .map((input) => stampLine(localPath(input.path, options), stamps[input.path], input));
  const file = stampsFile(problem, options);
  mkdirSync(dirname(file), { recursive: true });
  writeFileAtomic(file, lines.join("\n"));
}
