// Why a published dataset is no longer what a run would write.
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { CARD_FILE, manifestName } from "../../manifest/file-names.js";
import { MISSING, UNREPEATABLE, fingerprintOf, stampOf, type Stamp } from "../../manifest/fingerprints.js";
import {
  shardFiles,
  shardsOf,
  vocabulariesOf,
  vocabularyFiles,
  type InputInfo,
  type Manifest,
  type Recipe,
} from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import { hashFile, hashIfPresent, statusOf, withListing } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { isWithheld } from "../../storage/remote/urls.js";
import { readTextIfPresent, writeFileAtomic } from "../../support/files.js";
import { sha256 } from "../../support/hash.js";
import { jobName } from "../job/folders.js";
import { localPath } from "../job/work-log.js";
import type { RunOptions } from "../options.js";
import { withEquivalentCode } from "./equivalent-code.js";
import { homeFolder } from "./home.js";
import { raisedMemory } from "./memory-setting.js";
import { recipeChanges } from "./recipe.js";
import { DOWNLOADS_FOLDER } from "../../support/own-output.js";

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
  const home = homeFolder(definition, options.dataDir);
  const cheap = [
    ...recipeChanges(withEquivalentCode(manifest, options), recipe),
    ...raisedMemory(manifest.recipe, options.maxMemory),
    ...withListing(home, () => outputFaults(manifest, home)),
  ];
  if (cheap.length > 0) return cheap;
  const remembered = readTextIfPresent(stampsFile(definition.name, options))?.split("\n") ?? [];
  const known = new Set(remembered);
  return manifest.inputs.flatMap((input) => inputChange(input, options, known) ?? []);
}

function inputChange(input: InputInfo, options: RunOptions, known: Set<string>): string | undefined {
  const path = localPath(input.path, options);
  const stamp = stampOf(path);
  if (isWithheld(path) && stamp.mark === UNREPEATABLE) return `${path} cannot be checked without its password or query`;
  if (input.fingerprint === UNREPEATABLE) return `${path} is a pipe, or changed during the last run`;
  // The cache of downloads may be cleared.
  if (stamp.mark === MISSING && input.path.startsWith(`$TMP_DIR/${DOWNLOADS_FOLDER}/`)) return undefined;
  if (known.has(stampLine(path, stamp, input))) return undefined;
  if (stamp.bytes === input.bytes && fingerprintOf(path, stamp) === input.fingerprint) return undefined;
  return `${path} ${stamp.mark === MISSING ? "is gone" : input.fingerprint === MISSING ? "has appeared" : "changed"}`;
}

function outputFaults(manifest: Manifest, folder: string): string[] {
  const pathOf = (file: string): string => joinPath(folder, file);
  const faults: string[] = [];
  const vocabulary = vocabulariesOf(manifest).flatMap(vocabularyFiles);
  for (const { file, sha256: expected } of vocabulary) {
    const found = hashIfPresent(pathOf(file));
    if (found !== expected) faults.push(`the vocabulary ${file} ${found ? "changed" : "is missing"}`);
  }
  const publishedAt = statusOf(pathOf(manifestName(manifest.problem)))!.modifiedAt;
  for (const { file, bytes, sha256: expected } of shardsOf(manifest).flatMap(shardFiles)) {
    const status = statusOf(pathOf(file));
    if (!status) faults.push(`the shard ${file} is missing`);
    else if (status.bytes !== bytes) faults.push(`the shard ${file} has ${status.bytes} bytes, not ${bytes}`);
    else if (status.modifiedAt > publishedAt && hashFile(pathOf(file)) !== expected)
      faults.push(`the shard ${file} changed`);
  }
  for (const { file, sha256: expected } of manifest.files ?? []) {
    const isChecked = vocabulary.some((each) => each.file === file);
    // People add to a dataset card, and that outdates nothing.
    if (file === CARD_FILE && statusOf(pathOf(file))) continue;
    if (!isChecked && hashIfPresent(pathOf(file)) !== expected) faults.push(`${file} changed or is missing`);
  }
  return [...new Set(faults)];
}

function stampsFile(problem: string, { tmpDir, dataDir }: RunOptions): string {
  return join(tmpDir, ".t2t-stamps", jobName(problem, dataDir));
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
