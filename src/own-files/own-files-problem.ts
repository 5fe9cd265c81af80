// The problem behind `--from`, made from a plain description, so that any process can make it again.
import { basename } from "node:path";
import {
  DatasetSplit,
  Text2ClassProblem,
  Text2SelfProblem,
  Text2TextProblem,
  readClassFolders,
  readLines,
  readParallelText,
  readTable,
  type Problem,
  type ProblemContext,
  type SampleContext,
  type SettingOverrides,
  type TextSource,
} from "../api.js";
import { sha256 } from "../support/hash.js";
import type { Columns, TableFlags } from "./columns.js";
import type { FileSet } from "./file-set.js";
import { vocabularyMembers } from "./vocabulary.js";
import { plural } from "../support/format.js";

export interface OwnFiles {
  name: string;
  description: string;
  train: FileSet;
  eval?: FileSet;
  columns?: Columns;
  table: TableFlags;
  classLabels?: string[];
  /** A vocabulary to copy into the data folder. */
  vocabFile?: string;
  settings: SettingOverrides;
  /** What the flags left open, and how it was taken. */
  assumptions: string[];
}

export const OWN_FILES_MODULE = import.meta.url;

export function readFileSet(
  files: FileSet,
  { columns, table }: Pick<OwnFiles, "columns" | "table">,
): TextSource<object> {
  if (files.layout === "lines") return readLines(files.paths).as("targets");
  if (files.layout === "parallel") return readParallelText(files.paths, files.targets);
  if (files.layout === "classes") return readClassFolders(files.folder);
  return readTable<string>(files.paths, {
    ...table,
    columns: columns!,
    label: "label" in columns! ? "label" : undefined,
  });
}

/** Tables and compressed files cannot be cut into byte ranges, but several of them can be read side by side. */
function isReadByFile(files: FileSet): boolean {
  if (files.layout === "classes" || files.paths.length < 2) return false;

  return files.layout === "table" || files.paths.some((path) => path.endsWith(".gz"));
}

function oneOf(files: FileSet, index: number): FileSet {
  if (files.layout === "classes") return files;
  const paths = [files.paths[index]];
  return files.layout === "parallel" ? { ...files, paths, targets: [files.targets[index]] } : { ...files, paths };
}

export function makeProblem(own: OwnFiles): Problem {
  const isLanguageModel = own.train.layout === "lines" || (own.columns !== undefined && !("inputs" in own.columns));
  const Base = (
    own.classLabels ? Text2ClassProblem : isLanguageModel ? Text2SelfProblem : Text2TextProblem
  ) as typeof Text2TextProblem;

  const filesOf = (split: DatasetSplit): FileSet => (split === DatasetSplit.TRAIN ? own.train : own.eval!);

  class OwnFilesProblem extends Base {
    override get name(): string {
      return own.name;
    }

    override sourceVersion({ notice }: ProblemContext): string {
      own.assumptions.forEach(notice);
      const { train, columns, table, vocabFile } = own;
      const paths = train.layout === "classes" ? [train.folder] : train.paths;
      const files = paths.length === 1 ? basename(paths[0]) : plural(paths.length, "file");
      return `${files} (${sha256(JSON.stringify([train, own.eval, columns, table, vocabFile])).slice(0, 8)})`;
    }

    override generateSamples({ split, part }: SampleContext<number | undefined>): TextSource<never> {
      const files = filesOf(split);
      return readFileSet(part === undefined ? files : oneOf(files, part), own) as TextSource<never>;
    }
  }

  const parts = ({ split }: SampleContext): number[] => [
    ...(filesOf(split) as FileSet & { paths: string[] }).paths.keys(),
  ];
  const { description, classLabels, settings } = own;
  return Object.assign(
    new OwnFilesProblem(),
    { description, classLabels },
    settings,
    vocabularyMembers(own),
    isReadByFile(own.train) ? { parts } : {},
  );
}
