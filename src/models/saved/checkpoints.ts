// The models in an output folder, and exports.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import { renameOver, temporaryPathFor, unlessMissing } from "../../support/files.js";
import { ModelError } from "../errors.js";
import { DESCRIPTION_FILE, readDescription, writeModelFolder, type ModelContent } from "./model-folder.js";

const CHECKPOINT = /^model\.ckpt-(\d+)$/;
const UNFINISHED = /^\.model\.ckpt-\d+\.[0-9a-f]+\.tmp$/;

const entriesOf = (folder: string): string[] => unlessMissing(() => readdirSync(folder)) ?? [];

/** Their paths, the latest first. */
export function checkpointsIn(outputDir: string): string[] {
  const stepOf = (name: string): number => Number(CHECKPOINT.exec(name)![1]);
  const names = entriesOf(outputDir).filter((name) => CHECKPOINT.test(name));
  return names.sort((a, b) => stepOf(b) - stepOf(a)).map((name) => join(outputDir, name));
}

/** The folder itself if it holds a model, or else its latest checkpoint. */
export function findModelFolder(folder: string): string {
  const found = existsSync(join(folder, DESCRIPTION_FILE)) ? folder : checkpointsIn(folder)[0];
  if (found) return found;
  throw new ModelError(`${folder} ${whyNoModel(folder)}. Name the --output_dir or the --export_dir of t2t-trainer.`);
}

function whyNoModel(folder: string): string {
  if (!existsSync(folder)) return "does not exist";
  const isOfPython = entriesOf(folder).some((name) => /^model\.ckpt.*\.index$/.test(name));
  return isOfPython ? "holds checkpoints of Python's TensorFlow, which t2t-ts cannot read" : "holds no model";
}

/** Keeps the latest `keep`, or all if that is 0. The caller holds the folder's lock. Returns the new one's path. */
export function saveCheckpoint(outputDir: string, content: ModelContent, keep: number): string {
  const folder = join(outputDir, `model.ckpt-${content.facts.step}`);
  writeModelFolder(folder, content);
  // An old checkpoint is renamed before it is deleted, so that no reader finds half of it.
  for (const old of keep > 0 ? checkpointsIn(outputDir).slice(keep) : []) renameOver(old, temporaryPathFor(old));
  for (const name of entriesOf(outputDir).filter((name) => UNFINISHED.test(name)))
    rmSync(join(outputDir, name), { recursive: true, force: true });
  return folder;
}

/** An export replaces its whole folder, so that must hold nothing but an earlier export. */
export function checkExportFolder(folder: string, outputDir: string): void {
  const toOutput = relative(folder, outputDir);
  if (!toOutput.startsWith("..") && !isAbsolute(toOutput))
    throw new ModelError(`The export needs a folder of its own, such as ${join(outputDir, "export")}.`);
  const entries = existsSync(folder) ? readdirSync(folder) : [];
  const earlier = entries.includes(DESCRIPTION_FILE) ? readDescription(folder) : undefined;
  const own = earlier && !earlier.place ? [DESCRIPTION_FILE, ...Object.keys(earlier.files)] : [];
  const foreign = entries.find((name) => !own.includes(name) && name !== ".DS_Store");
  if (foreign !== undefined)
    throw new ModelError(`${folder} holds ${foreign}, which an export would replace. Name a new or empty folder.`);
}
