import { type BigIntStats, mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import { predictSettings } from "../../models/decoding/options.js";
import { predict, type PredictRun, type Prediction } from "../../models/decoding/predict.js";
import { openModel } from "../../models/load-model.js";
import { readLines } from "../../sources/lines/lines.js";
import { T2TError, UsageError } from "../../support/errors.js";
import { resolvePath, unlessMissing, writeUsersFile } from "../../support/files.js";
import { formatCount, plural } from "../../support/format.js";
import { withSession } from "../../support/session.js";
import { filterLines } from "../line-filter.js";
import { jsonLine, printable, tell, writeOut } from "../output.js";
import { ProgressLine } from "../progress-line.js";
import type { DecoderFlags } from "./flags.js";

/** One line, whatever the model wrote. With `return_beams`, the candidates have tabs between them. */
function lineOf(input: string, prediction: Prediction, { settings }: PredictRun, flags: DecoderFlags): string {
  if (flags.json) return jsonLine({ input, ...prediction });
  const isOnScreen = flags.decode_to_file === undefined && process.stdout.isTTY;
  const outputs = (settings.returnBeams ? prediction.candidates : [prediction]).map(({ output }) =>
    output.replace(/\r\n?|\n/g, " "),
  );
  return (isOnScreen ? outputs.map(printable) : outputs).join("\t");
}

/** Checks the output's path now, so that a mistake shows before the decoding and not after it. */
function fileWriter(path: string, inputPath: string | undefined): (text: string) => void {
  const statsOf = (file: string): BigIntStats | undefined => unlessMissing(() => statSync(file, { bigint: true }));
  const output = statsOf(path);
  const input = inputPath ? statsOf(inputPath) : undefined;
  if (output?.isDirectory()) throw new UsageError(`${path} is a folder, and --decode_to_file takes a file.`);
  if (output?.isFile() && output.ino === input?.ino && output.dev === input.dev)
    throw new UsageError(`${path} holds the inputs. Name another file with --decode_to_file.`);
  mkdirSync(dirname(path), { recursive: true });
  return (text) => writeUsersFile(path, text);
}

async function linesOf(path: string, encoding: string | undefined): Promise<string[]> {
  const lines: string[] = [];
  await withSession({ encoding, notice: tell, dependsOn() {}, dropped() {} }, async () => {
    for await (const line of readLines(path)) lines.push(line);
  });
  return lines;
}

async function decodeAll(run: PredictRun, flags: DecoderFlags): Promise<void> {
  const source = flags.decode_from_file && resolvePath(flags.decode_from_file);
  const target = flags.decode_to_file && resolvePath(flags.decode_to_file);
  const inputs = source ? await linesOf(source, flags.encoding) : flags.text!.map(trimWhiteSpace);
  const write = target ? fileWriter(target, source) : writeOut;
  const progress = new ProgressLine("t2t-decoder");
  const onProgress = (done: number): void => {
    if (source && !flags.quiet)
      progress.show("decoding", done / inputs.length, `${formatCount(done)} of ${plural(inputs.length, "line")}`);
  };
  const placeOf = (index: number): string => (source ? `${source}, line ${index + 1}` : `--text number ${index + 1}`);
  const predictions = await predict(inputs, { ...run, placeOf, onProgress }).finally(() => progress.clear());
  await write(predictions.map((prediction, at) => `${lineOf(inputs[at], prediction, run, flags)}\n`).join(""));
  if (target && !flags.quiet) tell(`Wrote ${plural(inputs.length, "line")} to ${target}.`);
}

async function decodeInteractively(run: PredictRun, flags: DecoderFlags): Promise<void> {
  let count = 0;
  const answer = async (line: string): Promise<string> => {
    const input = trimWhiteSpace(line);
    const [prediction] = await predict([input], { ...run, firstIndex: count++, placeOf: () => "This input" });
    return lineOf(input, prediction, run, flags);
  };
  if (!process.stdin.isTTY) return filterLines(answer, flags.encoding);

  const lines = createInterface({ input: process.stdin, output: process.stderr });
  let isOpen = true;
  lines.on("close", () => {
    isOpen = false;
  });
  tell("Type a line and press Enter. Ctrl-D ends.");
  lines.prompt();
  for await (const line of lines) {
    try {
      await writeOut(`${await answer(line)}\n`);
    } catch (error) {
      if (!(error instanceof T2TError)) throw error;
      tell(error.message);
    }
    if (isOpen) lines.prompt();
  }
}

export async function runDecoder(flags: DecoderFlags): Promise<void> {
  if (flags.decode_to_file === "-") delete flags.decode_to_file;
  if (flags.decode_from_file === "-") throw new UsageError("For inputs on stdin, use --decode_interactive.");
  const modelFolder = flags.checkpoint_path || flags.output_dir;
  if (!modelFolder) throw new UsageError("Name the trainer's folder, or an export, with --output_dir.");
  if ([flags.text, flags.decode_from_file, flags.decode_interactive].filter(Boolean).length !== 1)
    throw new UsageError("Give the inputs with one of --text, --decode_from_file and --decode_interactive.");
  if (flags.decode_interactive && flags.decode_to_file)
    throw new UsageError("--decode_to_file goes with --decode_from_file or --text.");
  const settings = predictSettings(flags.decode_hparams);
  settings.randomSeed = flags.random_seed ?? settings.randomSeed;

  const { folder, description, backend, ...model } = await openModel(modelFolder, {
    backend: flags.backend,
    userDir: flags.t2t_usr_dir,
  });
  if (flags.problem || flags.data_dir || flags.model || flags.hparams_set || flags.hparams)
    await (await import("./agreement.js")).checkAgreement(folder, description, flags);
  if (backend.notice) tell(backend.notice);
  await (flags.decode_interactive ? decodeInteractively : decodeAll)({ ...model, settings }, flags);
}
