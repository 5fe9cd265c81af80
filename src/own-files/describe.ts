// From the flags of `--from` to the description of a problem, in five steps:
//
//   files/           which files there are, and the split of each
//   shapes/          what shape they have: plain text, a table, a folder for each class and so on
//   columns/         which of their columns are the inputs, the targets and the class
//   class-labels     what the classes are called
//   split-settings   how many shards each split gets
//
// Each step adds to the notes what it has assumed.
import { basename } from "node:path";
import { isPosition } from "../sources/tables/columns.js";
import { absolutePath } from "../storage/paths.js";
import { UsageError } from "../support/errors.js";
import { findClassLabels, isUnlabelled } from "./class-labels.js";
import { chooseColumns, columnsAskedFor } from "./columns/choose.js";
import { furtherColumnsAskedFor, refuseMissingGroup, typedKeptColumns } from "./columns/further.js";
import type { BySplit, OwnFiles, SampleReading } from "./description.js";
import { findSplits } from "./files/find-splits.js";
import { givenIn, refuseContradictions, type OwnFilesFlags } from "./flags.js";
import { rememberedIfRemote, withPublicNames } from "./remembered.js";
import type { FileSet } from "./shapes/file-set.js";
import { shapeLikeTrain, tablesWithColumns, type HeldOutFiles } from "./shapes/held-out.js";
import { recognise } from "./shapes/recognise.js";
import type { Columns } from "./shapes/shape.js";
import { shapeOf } from "./shapes/shapes.js";
import { refuseUnusedFlags } from "./shapes/unused-flags.js";
import { splitSettings } from "./split-settings.js";
import { chooseVocabulary } from "./vocabulary.js";
import { showNames } from "./wording.js";
import { readingForLater } from "../storage/remote/snapshots.js";

/** `check` is shown the description before a whole table is read for its classes, and may refuse it. */
export function describeOwnFiles(given: OwnFilesFlags, check: (draft: OwnFiles) => void): Promise<OwnFiles> {
  const flags = withPublicNames(given);
  return readingForLater(() => rememberedIfRemote(flags, () => describeFiles(flags, check)));
}

async function describeFiles(flags: OwnFilesFlags, check: (draft: OwnFiles) => void): Promise<OwnFiles> {
  refuseContradictions(flags);
  const askedFor = columnsAskedFor(flags);
  const further = furtherColumnsAskedFor(flags);
  const notes = doubtsAboutTemplates(flags);
  const found = await findSplits(flags, notes);

  const { files: train, notes: shapeNotes } = await recognise(found.train, flags, askedFor);
  // A class's folder is read whole, with any README in it.
  const sideFiles =
    train.shape === "classes" ? [] : [found.train, found.eval, found.test].flatMap((each) => each?.sideFiles ?? []);
  if (sideFiles.length > 0)
    notes.push(`Leaving out ${showNames(sideFiles)}. To read such a file, give it a --from of its own.`);
  notes.push(...shapeNotes);

  const heldOut: HeldOutFiles[] = [];
  for (const split of ["eval", "test"] as const) {
    const files = found[split];
    if (files) heldOut.push({ split, found: files, alone: (await recognise(files, flags, askedFor)).files });
  }
  await refuseUnusedFlags([train, ...heldOut.map(({ alone }) => alone)], flags, notes);

  const names = [...askedFor, ...further].filter((column) => !isPosition(column));
  const table = await shapeOf(train).describe(train, flags.table, names);
  const { kept, splitBy, ...reading } = chooseColumns(train, table, flags, notes);
  const hasClasses = reading.columns.label !== undefined;
  if (flags.stratify && !hasClasses) {
    throw new UsageError(
      "--stratify is for classes, and these examples have none. Pass --label_column, or leave it out.",
    );
  }
  const splits: BySplit<FileSet> = { train };
  for (const held of heldOut) splits[held.split] = await usableFiles(held, train, table, reading, notes);

  const fileSets = [train, splits.eval, splits.test].filter((files) => files !== undefined);
  await refuseMissingGroup(train, reading);
  const keepColumns = await typedKeptColumns(kept, fileSets, reading);
  const { vocabFile, ...vocabulary } = chooseVocabulary(flags);
  const draft: OwnFiles = {
    name: flags.name,
    description: `Made from ${flags.train.from.map((path) => basename(absolutePath(path))).join(", ")}.`,
    ...splits,
    ...reading,
    classLabels: hasClasses ? ["not yet known"] : undefined,
    vocabFile,
    settings: {
      ...splitSettings(splits, flags),
      ...vocabulary,
      ...(keepColumns && { keepColumns }),
      ...(splitBy && { splitBy }),
    },
    assumptions: [],
  };
  check(draft);
  const classLabels = await findClassLabels(fileSets, table, reading, notes);
  return { ...draft, classLabels, assumptions: [...new Set(notes)] };
}

function doubtsAboutTemplates({ templates }: OwnFilesFlags): string[] {
  return givenIn(templates)
    .filter((key) => templates[key]!.includes("\\n"))
    .map(
      (key) => `The \\n in --${key}_template is a backslash and an n. For a line break in bash, write it in $'...'.`,
    );
}

/** The eval or test files that give examples. Those that only their names put in the split may be left out. */
async function usableFiles(
  held: HeldOutFiles,
  train: FileSet,
  table: Columns,
  reading: SampleReading,
  notes: string[],
): Promise<FileSet | undefined> {
  const { split, found } = held;
  let files = shapeLikeTrain(held, train, reading, notes);
  if (files?.shape === "table" && found.isGuessed) files = await tablesWithColumns(files, reading, notes);
  if (!files || !(await isUnlabelled(files, table, reading, !found.isGuessed))) return files;
  const reason = "it has no label but -1, which means none";
  if (!found.isGuessed) throw new UsageError(`--${split}_from gives no examples, as ${reason}. Leave it out.`);
  notes.push(`Leaving out ${showNames(found.paths)} after all, as ${reason}.`);
  return undefined;
}
