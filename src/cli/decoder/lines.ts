// The decoder's files and lines.
import { type BigIntStats, mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { PredictRun, Prediction } from "../../models/decoding/predict.js";
import { readLines } from "../../sources/lines/lines.js";
import { UsageError } from "../../support/errors.js";
import { unlessMissing, writeUsersFile } from "../../support/files.js";
import { withSession } from "../../support/session.js";
import { jsonLine, printable, tell } from "../output.js";
import type { DecoderFlags } from "./flags.js";

/** A text on one line, whatever is in it. */
export function asLine(text: string, flags: DecoderFlags): string {
  const line = text.replace(/\r\n?|\n/g, " ");
  const isOnScreen = flags.decode_to_file === undefined && process.stdout.isTTY;
  return isOnScreen ? printable(line) : line;
}

/** With `return_beams`, the candidates have tabs between them. */
export function lineOf(input: string, prediction: Prediction, { settings }: PredictRun, flags: DecoderFlags): string {
  if (flags.json) return jsonLine({ input, ...prediction });
  const candidates = settings.returnBeams ? prediction.candidates : [prediction];
  return candidates.map(({ output }) => asLine(output, flags)).join("\t");
}

/** Checks the output's path now, so that a mistake shows before the decoding and not after it. */
export function fileWriter(path: string, inputPath?: string): (text: string) => void {
  const statsOf = (file: string): BigIntStats | undefined => unlessMissing(() => statSync(file, { bigint: true }));
  const output = statsOf(path);
  const input = inputPath ? statsOf(inputPath) : undefined;
  if (output?.isDirectory()) throw new UsageError(`${path} is a folder, and --decode_to_file takes a file.`);
  if (output?.isFile() && output.ino === input?.ino && output.dev === input.dev)
    throw new UsageError(`${path} holds the inputs. Name another file with --decode_to_file.`);
  mkdirSync(dirname(path), { recursive: true });
  return (text) => writeUsersFile(path, text);
}

export async function linesOf(path: string, encoding: string | undefined, { trim = true } = {}): Promise<string[]> {
  const lines: string[] = [];
  await withSession({ encoding, notice: tell, dependsOn() {}, dropped() {} }, async () => {
    for await (const line of readLines(path, { trim })) lines.push(line);
  });
  return lines;
}
