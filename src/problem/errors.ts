import { sep } from "node:path";
import { T2TError } from "../support/errors.js";
import { outsideFrames } from "./stack.js";

/** A problem is unknown, its definition makes no sense, or its code threw. */
export class ProblemError extends T2TError {}

/** Which sample a `SampleError` is about. */
export interface SamplePlace {
  /** The problem's name. */
  problem: string;
  /** The split that was being generated. */
  split: string;
  /** Counted from 1, within the part if there is one. */
  sample: number;
  /** The number of the part, for a problem that declares `parts`. */
  part?: number;
}

function describePlace({ problem, split, sample, part }: SamplePlace): string {
  return `Problem ${problem}, split ${split}, ${part === undefined ? "" : `part ${part}, `}sample ${sample}`;
}

/** A problem yielded a sample that cannot be stored. */
export class SampleError extends ProblemError {
  constructor(
    /** Which sample it is. */
    readonly place: SamplePlace,
    /** The key of the sample that is wrong, if one is. */
    readonly field: string | undefined,
    problem: string,
  ) {
    super(`${describePlace(place)}${field === undefined ? "" : `, field "${field}"`}: ${problem}`);
  }
}

/** An exception from a user's code as one of our errors, with the user's file and line in place of a stack. */
export function fromUserCode(error: unknown, doing: string): T2TError {
  if (error instanceof T2TError) return error;
  const frames = outsideFrames(error instanceof Error ? error.stack : undefined)
    .filter(({ file }) => !file.split(sep).includes("node_modules"))
    .map(({ file, line }) => `\n    at ${file}:${line}`);
  return new ProblemError(`${doing}: ${String(error)}${[...new Set(frames)].slice(0, 4).join("")}`, { cause: error });
}

export async function runUserCode<T>(doing: string, code: () => T | Promise<T>): Promise<T> {
  try {
    return await code();
  } catch (error) {
    throw fromUserCode(error, doing);
  }
}
