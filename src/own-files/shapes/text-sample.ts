// The first lines of a text file, by which its shape is recognised.
import { startReading } from "../../sources/read-options.js";
import { TextFile } from "../../sources/text/text-file.js";
import { InputError } from "../../support/errors.js";

const SAMPLE_BYTES = 2 ** 18;

export interface TextSample {
  path: string;
  /** Without their line ends. The last may be cut short if it is also the first. */
  lines: string[];
  /** Those of `lines` that are not empty. */
  filled: string[];
  isWholeFile: boolean;
}

/** A file that is no text has no lines here. Its reader will report it, or skip it. */
export async function sampleText(path: string): Promise<TextSample> {
  const { blocks } = new TextFile(path, { ...startReading(), notice() {} });
  try {
    const head = await blocks.peek(SAMPLE_BYTES);
    const isWholeFile = head.length < SAMPLE_BYTES;
    const text = head.toString("utf8", 0, SAMPLE_BYTES);
    const lines = text.split(text.includes("\n") ? /\r?\n/ : "\r");
    if (lines.length > 1 && (!isWholeFile || lines.at(-1) === "")) lines.pop();
    return { path, lines, filled: lines.filter((line) => line.trim() !== ""), isWholeFile };
  } catch (error) {
    if (error instanceof InputError) return { path, lines: [], filled: [], isWholeFile: false };
    throw error;
  } finally {
    await blocks.close();
  }
}

/** The share of the items that pass a test, from 0 to 1. It is 0 if there are none. */
export function shareOf<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  return items.filter((item) => test(item)).length / Math.max(1, items.length);
}
