import { createInterface } from "node:readline";
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import { predictSettings } from "../../models/decoding/options.js";
import { predict, type PredictRun } from "../../models/decoding/predict.js";
import { openModel } from "../../models/load-model.js";
import { T2TError, UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { formatCount, plural } from "../../support/format.js";
import { filterLines } from "../line-filter.js";
import { tell, writeOut } from "../output.js";
import { ProgressLine } from "../progress-line.js";
import type { DecoderFlags } from "./flags.js";
import { fileWriter, lineOf, linesOf } from "./lines.js";
import { scoreFile } from "./score-file.js";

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

/** Takes `num_samples` out of the decode hparams, since it chooses examples and has no part in a search. */
function splitOffSampleCount(hparams = ""): { limit: number | undefined; others: string } {
  const pairs = hparams.split(",");
  const isCount = (pair: string): boolean => /^\s*num_?samples\s*=/i.test(pair);
  const others = pairs.filter((pair) => !isCount(pair)).join();
  const given = pairs.findLast(isCount)?.split("=")[1].trim();
  // In Tensor2Tensor, -1 stands for all.
  if (given === undefined || given === "-1") return { limit: undefined, others };
  if (/^\d+$/.test(given)) return { limit: Number(given), others };
  throw new UsageError(`The decode hparam num_samples takes a whole number, not "${given}".`);
}

/** Refuses flags that do not go together, and says whether the inputs are the data's. */
function readsDataset(flags: DecoderFlags, limit: number | undefined): boolean {
  if (flags.decode_from_file === "-") throw new UsageError("For inputs on stdin, use --decode_interactive.");
  if (flags.decode_interactive && flags.decode_to_file)
    throw new UsageError("--decode_interactive answers on stdout, so leave out --decode_to_file.");
  const sources = [flags.text, flags.decode_from_file, flags.decode_interactive, flags.score_file].filter(Boolean);
  const choosesExamples = Boolean(flags.eval_split || flags.eval_use_test_set || limit !== undefined);
  if (sources.length === 0 && (choosesExamples || flags.problem || flags.data_dir)) return true;
  if (sources.length !== 1) {
    throw new UsageError(
      "Give the inputs with one of --text, --decode_from_file, --decode_interactive and --score_file. " +
        "Or decode the data, with --problem or --eval_split.",
    );
  }
  if (choosesExamples)
    throw new UsageError(
      "--eval_split, --eval_use_test_set and num_samples are for decoding the data, not other inputs.",
    );
  return false;
}

export async function runDecoder(flags: DecoderFlags): Promise<void> {
  if (flags.decode_to_file === "-") delete flags.decode_to_file;
  const modelFolder = flags.checkpoint_path || flags.output_dir;
  if (!modelFolder) throw new UsageError("Name the trainer's folder, or an export, with --output_dir.");
  const { limit, others } = splitOffSampleCount(flags.decode_hparams);
  const isDataset = readsDataset(flags, limit);
  const settings = predictSettings(others);
  settings.randomSeed = flags.random_seed ?? settings.randomSeed;

  const { folder, description, backend, ...model } = await openModel(modelFolder, {
    backend: flags.backend,
    userDir: flags.t2t_usr_dir,
  });
  if (flags.problem || flags.data_dir || flags.vocab || flags.model || flags.hparams_set || flags.hparams) {
    const { checkAgreement, openAgreeingData } = await import("./agreement.js");
    checkAgreement(folder, description, flags);
    if (!isDataset && (flags.data_dir || flags.vocab))
      await openAgreeingData(folder, description, flags, "Leave out --data_dir and --vocab.");
  }
  if (backend.notice) tell(backend.notice);
  const run = { ...model, settings };
  if (isDataset)
    return (await import("./dataset.js")).decodeDataset({ folder, description }, limit ?? Infinity, run, flags);
  if (flags.score_file) return scoreFile(run, flags);
  await (flags.decode_interactive ? decodeInteractively : decodeAll)(run, flags);
}
