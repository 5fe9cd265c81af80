// The problem behind `--from`, made from a plain description, so that any process can make it again.
import {
  ChatProblem,
  Text2ClassProblem,
  Text2SelfProblem,
  Text2TextProblem,
  type Problem,
  type ProblemContext,
  type SampleContext,
  type TextSource,
} from "../api.js";
import { nameAsOurs } from "../problem/overrides.js";
import { LATER_MEMBERS } from "../problem/setting-rules.js";
import { COMPRESSED_EXTENSION } from "../sources/files/compression.js";
import { isInArchive } from "../sources/files/inputs.js";
import type { OwnFiles, SplitName } from "./description.js";
import { readSamples } from "./read-samples.js";
import type { FileSet } from "./shapes/file-set.js";
import { sourceVersionOf } from "./source-version.js";
import { vocabularyMembers } from "./vocabulary.js";

export const OWN_FILES_MODULE = import.meta.url;

/** The readers share out more compressed files than this by themselves. */
const FEW_FILES = 8;

/** Whether each file is a part of the problem, so that several are read side by side where no reader sees to that. */
function isReadByFile({ train, partitionColumns }: OwnFiles): boolean {
  if (train.shape === "classes" || train.paths.length < 2 || train.paths.some(isInArchive)) return false;
  if (!["lines", "parallel", "table"].includes(train.shape) || partitionColumns.length > 0) return true;
  return train.paths.length <= FEW_FILES && train.paths.every((path) => COMPRESSED_EXTENSION.test(path));
}

function oneOf(files: FileSet, index: number): FileSet {
  if (files.shape === "classes") return files;
  const paths = [files.paths[index]];
  return "targets" in files ? { ...files, paths, targets: [files.targets[index]] } : { ...files, paths };
}

function baseClassOf({ classLabels, columns, templates }: OwnFiles): typeof Text2TextProblem {
  if (columns.messages !== undefined) return ChatProblem as unknown as typeof Text2TextProblem;
  if (classLabels) return Text2ClassProblem as unknown as typeof Text2TextProblem;
  const hasInputs = (columns.inputs ?? templates.inputs) !== undefined;
  return hasInputs ? Text2TextProblem : (Text2SelfProblem as typeof Text2TextProblem);
}

export function makeProblem(own: OwnFiles): Problem {
  const filesOf = (split: SplitName): FileSet => own[split]!;

  class OwnFilesProblem extends baseClassOf(own) {
    override get name(): string {
      return own.name;
    }

    override sourceVersion({ notice }: ProblemContext, previous: string | undefined): Promise<string> {
      own.assumptions.forEach(notice);
      return sourceVersionOf(own, previous);
    }

    override generateSamples({ split, part }: SampleContext<number | undefined>): TextSource<never> {
      const files = filesOf(split);
      return readSamples(part === undefined ? files : oneOf(files, part), own, split === "train") as TextSource<never>;
    }
  }

  const parts = ({ split }: SampleContext): number[] => {
    const files = filesOf(split);
    return files.shape === "classes" ? [0] : [...files.paths.keys()];
  };
  const { description, classLabels, settings } = own;
  nameAsOurs(OwnFilesProblem.prototype, LATER_MEMBERS);
  return Object.assign(
    new OwnFilesProblem(),
    { description, classLabels },
    settings,
    vocabularyMembers(own),
    isReadByFile(own) ? { parts } : {},
  );
}
