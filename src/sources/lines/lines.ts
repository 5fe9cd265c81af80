// Files with one text on each line.
//
//   for await (const line of readLines("poems.txt")) ...
//   return readParallelText("train.en", "train.de");
import { UsageError } from "../../support/errors.js";
import { plural, showValue } from "../../support/format.js";
import { BatchSource } from "../batch-source.js";
import { readFirstRows, unlessBroken } from "../ranges/cutting.js";
import type { Cut } from "../ranges/range-format.js";
import { pathList, sharedOptions, startReading, watchedPass, type ReadOptions } from "../read-options.js";
import type { TextSource } from "../text-source.js";
import { cutLineFiles, lineFileBatches, type LineSettings } from "./line-formats.js";

/** The lines of text files, as strings. */
export interface Lines extends TextSource<string> {
  /** The same lines as samples with one key: `readLines(path).as("targets")` suits a language model. */
  as<Key extends string>(key: Key): TextSource<Record<Key, string>>;
}

/** The options of `readLines`. */
export interface ReadLinesOptions extends ReadOptions {
  /** What one text is: a line, the lines up to an empty one, or a whole file. Default: "line". */
  unit?: "line" | "paragraph" | "file";
}

/**
 * The lines of a text file, or of several in turn, compressed or not. Each is trimmed, and empty ones stay. Nothing is
 * opened until the result is iterated, and it can be iterated again.
 */
export function readLines(path: string | readonly string[], options: ReadLinesOptions = {}): Lines {
  const paths = pathList(path);
  const { unit = "line" } = options;
  if (!["line", "paragraph", "file"].includes(unit)) {
    throw new UsageError(`unit must be "line", "paragraph" or "file", not ${showValue(unit)}.`);
  }
  const settings = { options: sharedOptions(options), unit, groupSize: 1, dropEmpty: false };
  return Object.assign(new LineSource<string>([], paths, settings), {
    as: <Key extends string>(key: Key) => new LineSource<Record<Key, string>>([key], paths, settings),
  });
}

/** The options of `readParallelText`. */
export interface ParallelTextOptions extends ReadOptions {
  /** Leaves out, and counts, the pairs with an empty side. Default: false. */
  dropEmpty?: boolean;
}

/**
 * Pairs each line of one file with the same line of another; arrays of paths are paired file by file. Files of unequal
 * length are refused. A broken line that is skipped takes its partner with it.
 */
export function readParallelText(
  inputsPath: string | readonly string[],
  targetsPath: string | readonly string[],
  options: ParallelTextOptions = {},
): TextSource<{ inputs: string; targets: string }> {
  const inputs = pathList(inputsPath);
  const targets = pathList(targetsPath);
  if (inputs.length !== targets.length) {
    throw new UsageError(
      `Parallel text needs a file of targets for each file of inputs, but there are ${plural(inputs.length, "file")} ` +
        `of inputs and ${plural(targets.length, "file")} of targets.`,
    );
  }
  const paths = inputs.flatMap((file, index) => [file, targets[index]]);
  const dropEmpty = Boolean(options.dropEmpty);
  const settings: LineSettings = { options: sharedOptions(options), unit: "line", groupSize: 2, dropEmpty };
  return new LineSource(["inputs", "targets"], paths, settings);
}

class LineSource<Sample> extends BatchSource<Sample> {
  constructor(
    columns: readonly string[],
    private readonly paths: string[],
    private readonly settings: LineSettings,
  ) {
    super(columns, () => watchedPass(settings.options, (reading) => lineFileBatches(paths, settings, reading)));
  }

  override cuts(): Promise<Cut[] | undefined> {
    const { paths, settings } = this;
    const reading = startReading(settings.options);
    return unlessBroken(async () => {
      const cuts = cutLineFiles(paths, settings, reading);
      if (cuts && settings.options.trim === undefined) {
        await readFirstRows(reading, true, (watched) => lineFileBatches(paths, settings, { ...watched, notice() {} }));
      }
      return cuts;
    });
  }
}
