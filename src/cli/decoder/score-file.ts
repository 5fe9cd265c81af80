// --score_file: the loss of each line's target.
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import type { PredictRun } from "../../models/decoding/predict.js";
import { scorePairs, type Pair } from "../../models/decoding/score.js";
import { InputError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { formatCount, plural } from "../../support/format.js";
import { jsonLine, tell, writeOut } from "../output.js";
import { ProgressLine } from "../progress-line.js";
import type { DecoderFlags } from "./flags.js";
import { fileWriter, linesOf } from "./lines.js";

/** The target follows the last tab. */
function pairIn(line: string, { network }: PredictRun): Pair {
  const cells = line.replace(/\r$/, "").split("\t");
  // The space between a prompt and its continuation is part of the text that a language model reads.
  const isContinuation = network.task.kind === "language_model" && cells.length > 1;
  const texts = isContinuation ? cells : cells.map(trimWhiteSpace);
  return { input: texts.length > 1 ? texts.slice(0, -1).join("\t") : undefined, target: texts.at(-1)! };
}

export async function scoreFile(run: PredictRun, flags: DecoderFlags): Promise<void> {
  const file = resolvePath(flags.score_file!);
  const target = flags.decode_to_file && resolvePath(flags.decode_to_file);
  const pairs = (await linesOf(file, flags.encoding, { trim: false })).map((line) => pairIn(line, run));
  const ambiguous = run.codec.format.inputs === "text" ? pairs.findIndex(({ input }) => input?.includes("\t")) : -1;
  if (ambiguous >= 0)
    throw new InputError({ file, line: ambiguous + 1 }, "it has several tabs. Keep only the one before the target.");
  const write = target ? fileWriter(target, file) : writeOut;
  const progress = new ProgressLine("t2t-decoder");
  const onProgress = (done: number): void => {
    if (!flags.quiet)
      progress.show("scoring", done / pairs.length, `${formatCount(done)} of ${plural(pairs.length, "line")}`);
  };
  const placeOf = (index: number): string => `${file}, line ${index + 1}`;
  const scores = await scorePairs(pairs, { ...run, placeOf, onProgress }).finally(() => progress.clear());
  const lines = scores.map((score, at) => (flags.json ? jsonLine({ ...pairs[at], ...score }) : score.loss.toFixed(6)));
  await write(lines.map((line) => `${line}\n`).join(""));
  if (target && !flags.quiet) tell(`Wrote ${plural(scores.length, "score")} to ${target}.`);
}
