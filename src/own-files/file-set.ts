// Which files `--from` means, and how they are laid out.
import { statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { filesUnder, findFiles, formatOf, listFolder } from "../sources/files/find-files.js";
import { UsageError } from "../support/errors.js";
import { resolvePath, unlessMissing } from "../support/files.js";
import { plural } from "../support/format.js";

/** The files of one split. */
export type FileSet =
  | { layout: "lines"; paths: string[] }
  | { layout: "parallel"; paths: string[]; targets: string[] }
  | { layout: "table"; paths: string[] }
  | { layout: "classes"; folder: string };

const PAPERWORK = /^(readme|licen[cs]e|copying|notice|citation|dataset_infos?)(\.|$)/i;

export interface Found {
  files: FileSet;
  assumptions: string[];
}

/** `hasColumnFlags` makes a table of a file whose name says nothing, such as `pairs.txt`. */
export async function findFileSet(
  from: string[],
  targetsFrom: string[] | undefined,
  hasColumnFlags: boolean,
): Promise<Found> {
  const assumptions: string[] = [];
  const folder = from.length === 1 && !targetsFrom && !hasColumnFlags ? classesFolder(from[0]) : undefined;
  if (folder) {
    const { files, folders } = listFolder(folder);
    const ignored = files.length > 0 ? `, and the ${plural(files.length, "file")} beside them left out` : "";
    assumptions.push(
      `Taking the ${folders.length} sub-folders of ${basename(folder)} as classes, with an example in each file${ignored}. ` +
        "For a language model, name the files with a glob.",
    );
    return { files: { layout: "classes", folder }, assumptions };
  }

  const paths = await listData(from, assumptions);
  if (targetsFrom) {
    const targets = await listData(targetsFrom, assumptions);
    if (targets.length === paths.length) return { files: { layout: "parallel", paths, targets }, assumptions };
    throw new UsageError(
      `There are ${plural(paths.length, "file")} of inputs but ${plural(targets.length, "file")} of targets. Each needs a partner.`,
    );
  }
  const texts = paths.filter((path) => formatOf(path) === "text");
  if (hasColumnFlags || texts.length === 0) return { files: { layout: "table", paths }, assumptions };
  if (texts.length === paths.length) return { files: { layout: "lines", paths }, assumptions };
  const table = paths.find((path) => !texts.includes(path))!;
  throw new UsageError(
    `These files are of two kinds: ${table} is a table, and ${texts[0]} is plain text. Name one kind, with a glob ` +
      `such as "${join(dirname(table), `*.${basename(table).split(".").slice(1).join(".")}`)}".`,
  );
}

function classesFolder(given: string): string | undefined {
  const folder = resolvePath(given);
  if (!unlessMissing(() => statSync(folder).isDirectory())) return undefined;
  const { folders } = listFolder(folder);
  if (folders.length < 2) return undefined;
  const first = folders.map((name) => filesUnder(join(folder, name))[0]).find((path) => path !== undefined);
  return first !== undefined && formatOf(first) === "text" ? folder : undefined;
}

/** A folder's README is no data, unless it is all there is, or is asked for by name. */
async function listData(patterns: string[], assumptions: string[]): Promise<string[]> {
  const paths: string[][] = [];
  for (const pattern of patterns) {
    const found = await findFiles(pattern);
    const data = found.filter((path) => !PAPERWORK.test(basename(path)));
    const paperwork = found.filter((path) => PAPERWORK.test(basename(path))).map((path) => basename(path));
    if (data.length > 0 && paperwork.length > 0) assumptions.push(`Leaving out ${[...new Set(paperwork)].join(", ")}.`);
    paths.push(data.length > 0 ? data : found);
  }
  return paths.flat();
}

export function pathsOf(files: FileSet): string[] {
  if (files.layout === "classes") return filesUnder(files.folder);
  return files.layout === "parallel" ? [...files.paths, ...files.targets] : files.paths;
}
