// From the files of a split to their shape. The recognisers are tried in turn, and each says what it has assumed.
import { basename } from "node:path";
import { formatByExtension, formatOf } from "../../sources/files/formats.js";
import { listFolder } from "../../sources/files/find-files.js";
import { joinPath, parentOf } from "../../storage/paths.js";
import { UsageError } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import type { FoundFiles } from "../files/find-splits.js";
import { givenIn, type OwnFilesFlags } from "../flags.js";
import { showFlag, showName, showNames } from "../wording.js";
import { classFoldersIn, subFoldersOf, usualUnitOf, withUnlabelled } from "./class-folders.js";
import type { FileSet, PairedFiles } from "./file-set.js";
import { couldBeAligned, pairByNames, partnerBeside } from "./language-pairs.js";
import { hasMarkupExtension, textFormatOf } from "./text-formats.js";
import { sampleText, shareOf } from "./text-sample.js";

export interface Recognition {
  files: FileSet;
  notes: string[];
}

/** What the recognisers go by. */
interface Evidence extends FoundFiles {
  flags: OwnFilesFlags;
  /** The names of the columns that the flags ask for. */
  wanted: readonly string[];
}

type Recogniser = (evidence: Evidence) => Promise<Recognition | undefined> | Recognition | undefined;

const RECOGNISERS: readonly Recogniser[] = [
  givenPairs,
  givenDelimiter,
  tablesByName,
  textFormats,
  tablesByColumnFlags,
  languagePairs,
  classFolders,
];

export async function recognise(
  found: FoundFiles,
  flags: OwnFilesFlags,
  wanted: readonly string[],
): Promise<Recognition> {
  const evidence = { ...found, flags, wanted };
  for (const recogniser of RECOGNISERS) {
    const recognition = await recogniser(evidence);
    if (recognition) return recognition;
  }
  return plainText(evidence);
}

async function givenPairs({ paths, targets, flags }: Evidence): Promise<Recognition | undefined> {
  if (!targets) return undefined;
  const files: PairedFiles = { shape: "parallel", paths, targets };
  return flags.text.unit ? { files, notes: [] } : withSegments(files);
}

/** The segments of parallel SGML files are paired, and not their lines. */
async function withSegments(files: PairedFiles): Promise<Recognition> {
  const all = [...files.paths, ...files.targets];
  if ((await textFormatOf(all))?.shape !== "sgml") {
    refuseMarkupAmong(all);
    return { files, notes: [] };
  }
  const note = `Reading ${showNames(all)} as SGML, and pairing their segments. For their lines, pass --unit=line.`;
  return { files: { ...files, shape: "parallel sgml" }, notes: [note] };
}

function givenDelimiter({ paths, flags }: Evidence): Recognition | undefined {
  const { delimiter } = flags.table;
  if (delimiter === undefined) return undefined;
  return { files: { shape: delimiter.trim() === "|||" ? "triple bars" : "table", paths }, notes: [] };
}

function tablesByName({ paths, flags, folder }: Evidence): Recognition | undefined {
  const files: FileSet = { shape: "table", paths };
  // --unit takes anything as text, such as the JSON files among source code, unless there are only tables.
  if (flags.text.unit) {
    return paths.every((path) => (formatByExtension(path) ?? "text") !== "text") ? { files, notes: [] } : undefined;
  }
  const table = paths.find((path) => formatOf(path) !== "text");
  if (table === undefined) return undefined;
  const text = paths.find((path) => formatOf(path) === "text");
  if (text === undefined || givenIn(flags.columns).length > 0) return { files, notes: [] };
  // A folder of classes may have a table beside them, or a text that looks like one.
  const firstBelow = paths.find((path) => parentOf(path) !== folder);
  if (folder && firstBelow && formatOf(firstBelow) === "text" && classFoldersIn(folder, paths, 2)) return undefined;
  throw twoKinds(table, "a table", text);
}

function twoKinds(odd: string, kind: string, text: string): UsageError {
  const glob = joinPath(parentOf(odd), `*.${basename(odd).split(".").slice(1).join(".")}`);
  return new UsageError(
    `These files are of two kinds: ${odd} is ${kind}, and ${text} is plain text. Name one kind, with a glob such as ` +
      `${showFlag("from", glob)}. To read them all as plain text, pass --unit=line or --unit=file.`,
  );
}

async function textFormats({ paths, flags }: Evidence): Promise<Recognition | undefined> {
  if (flags.text.unit) return undefined;
  const format = await textFormatOf(paths);
  if (!format) return refuseMarkupAmong(paths);
  const { shape, delimiter, description } = format;
  // Whoever names columns knows that it is a table, and its reader finds the delimiter with the help of those names.
  if (shape === "table" && givenIn(flags.columns).length > 0) return undefined;
  const note = `Reading ${showNames(paths)} as ${description}. For a language model of its lines, pass --unit=line.`;
  const notes = [note];
  if (shape === "sgml") notes.push("For pairs, name the source with --from and its reference with --targets_from.");
  return { files: shape === "table" ? { shape, paths, delimiter } : { shape, paths }, notes };
}

function refuseMarkupAmong(paths: readonly string[]): undefined {
  const markup = paths.find(hasMarkupExtension);
  const text = paths.find((path) => !hasMarkupExtension(path));
  if (markup !== undefined && text !== undefined) throw twoKinds(markup, "marked up", text);
  return undefined;
}

/** A template may also name the columns that plain text, pairs and class folders have. */
function tablesByColumnFlags({ paths, flags, wanted }: Evidence): Recognition | undefined {
  const isTable =
    givenIn(flags.columns).length > 0 ||
    flags.table.records !== undefined ||
    wanted.some((name) => !["text", "label", "inputs", "targets"].includes(name));
  return isTable ? { files: { shape: "table", paths }, notes: [] } : undefined;
}

async function languagePairs({ paths, areNamed, flags }: Evidence): Promise<Recognition | undefined> {
  if (areNamed || flags.text.unit) return undefined;
  const pairs = pairByNames(paths);
  if (!pairs || !(await couldBeAligned(pairs.paths[0], pairs.targets[0]))) return undefined;
  const note =
    `Taking ${showNames(pairs.paths)} as the inputs and ${showNames(pairs.targets)} as the targets of parallel text. ` +
    "For the other way round, name the two sides with --from and --targets_from. For a language model, pass --unit=line.";
  return { files: { shape: "parallel", ...pairs }, notes: [note] };
}

function classFolders({ folder, paths, flags }: Evidence): Recognition | undefined {
  const hasFilesBelow = paths.some((path) => parentOf(path) !== folder);
  const found = folder !== undefined && hasFilesBelow ? classFoldersIn(folder, paths, 2) : undefined;
  if (!found) return undefined;
  const files = flags.hasObjective ? withUnlabelled(found) : found;
  const classes = subFoldersOf(files);
  const { files: loose, folders } = listFolder(files.folder);
  const besides = loose.length > 0 ? `, and the ${plural(loose.length, "file")} beside them left out` : "";
  const taking = `Taking the ${classes.length} sub-folders of ${showName(files.folder)}`;
  const each = `in each ${flags.text.unit ?? usualUnitOf(files)}${besides}`;
  const notes = [
    flags.hasObjective
      ? `${taking} as plain text, with a text ${each}.`
      : `${taking} as classes, with an example ${each}. For a language model, name the files with a glob.`,
  ];
  const others = folders.filter((name) => !classes.includes(name));
  if (others.length > 0) notes.push(`Leaving out ${showNames(others)}, as no class.`);
  return { files, notes };
}

async function plainText({ paths, flags }: Evidence): Promise<Recognition> {
  const files: FileSet = { shape: "lines", paths };
  if (flags.text.unit) return { files, notes: [] };
  const notes = [
    "Taking each line as an example for a language model. For longer ones, pass --unit=paragraph or --unit=file.",
  ];
  const partner = partnerBeside(paths[0]);
  if (partner) {
    notes.push(
      `If ${showName(paths[0])} and ${showName(partner)} are the two sides of parallel text, name one with --from ` +
        "and the other with --targets_from.",
    );
  }
  const { filled } = await sampleText(paths[0]);
  if (shareOf(filled, (line) => line.trim().includes("\t")) >= 0.5) {
    notes.push(`Most lines of ${showName(paths[0])} have a tab in them. If it is a table, pass --delimiter=tab.`);
  }
  if (/^\s*<(\?xml|!doctype|html)/i.test(filled[0] ?? "")) {
    notes.push(`${showName(paths[0])} is XML or HTML, and its tags are kept as text.`);
  }
  return { files, notes };
}
