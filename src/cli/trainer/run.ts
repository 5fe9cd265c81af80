import { constants } from "node:os";
import type { TrainOptions, TrainResult } from "../../models/training/options.js";
import { train } from "../../models/training/train.js";
import { loadUserDir } from "../../problem/loading/user-dir.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { formatCount } from "../../support/format.js";
import { evalSplitOf } from "../model-flags.js";
import { jsonLine, print } from "../output.js";
import type { TrainerFlags } from "./flags.js";
import { registryHelp } from "./registry-help.js";
import { TrainingReport, metricsText } from "./report.js";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
const REASONS: Record<string, string | undefined> = {
  stopThreshold: ", which reaches --stop_threshold",
  earlyStopping: ", after --eval_early_stopping_steps without a gain",
};

function optionsOf(flags: TrainerFlags): TrainOptions {
  const { problem, output_dir: outputDir } = flags;
  if (!problem) throw new UsageError("Name the data with --problem. `t2t list` shows the problems.");
  if (!outputDir) throw new UsageError("Name a folder for the checkpoints with --output_dir.");
  // Tensor2Tensor's scripts pass an empty flag for none.
  const given = (text: string | undefined): string | undefined => text || undefined;
  return {
    problem,
    outputDir: resolvePath(outputDir),
    model: given(flags.model),
    hparamsSet: given(flags.hparams_set),
    hparams: flags.hparams,
    dataDir: given(flags.data_dir),
    backend: flags.backend,
    trainSplit: given(flags.train_split),
    evalSplit: evalSplitOf(flags),
    vocabFile: given(flags.vocab),
    warmStartFrom: given(flags.warm_start_from),
    trainSteps: flags.train_steps,
    trainEpochs: flags.train_epochs,
    trainMinutes: flags.train_minutes,
    stopThreshold: flags.stop_threshold,
    evalEarlyStoppingSteps: flags.eval_early_stopping_steps,
    evalEarlyStoppingMetric: given(flags.eval_early_stopping_metric),
    evalEarlyStoppingMetricDelta: flags.eval_early_stopping_metric_delta,
    evalEarlyStoppingMetricMinimize: flags.eval_early_stopping_metric_minimize,
    schedule: flags.schedule === "continuous_train_and_eval" ? undefined : flags.schedule,
    localEvalFrequency: flags.local_eval_frequency,
    evalSteps: flags.eval_steps,
    bleuSource: given(flags.bleu_source),
    bleuRef: given(flags.bleu_ref),
    decodeHparams: flags.decode_hparams,
    logStepCountSteps: flags.log_step_count_steps,
    saveCheckpointsSecs: flags.save_checkpoints_secs,
    keepCheckpointMax: flags.keep_checkpoint_max,
    randomSeed: flags.random_seed,
    exportDir: flags.export_dir ? resolvePath(flags.export_dir) : undefined,
  };
}

function summaryOf(
  { step, stoppedBy, checkpoint, metrics }: TrainResult,
  page: string | undefined,
  exportDir?: string,
): string {
  const at = `step ${formatCount(step)}`;
  if (stoppedBy === "signal") return `Stopped at ${at}, and saved. The same command goes on from there.`;
  const why = (stoppedBy && REASONS[stoppedBy]) ?? "";
  return [
    `At ${at}${why}${metrics ? `: ${metricsText(metrics)}` : "."}`,
    `  checkpoint  ${checkpoint}`,
    ...(page ? [`  curves      ${page}`] : []),
    ...(exportDir ? [`  export      ${exportDir}`] : []),
  ].join("\n");
}

export async function runTrainer(flags: TrainerFlags): Promise<void> {
  // With --json, stdout holds only JSON, so what the user's code logs goes to stderr.
  if (flags.json) for (const method of ["log", "info", "debug"] as const) console[method] = console.error;
  if (flags.t2t_usr_dir) await loadUserDir(flags.t2t_usr_dir);
  if (flags.registry_help) return print(registryHelp());
  const options = optionsOf(flags);
  if (flags.generate_data) await (await import("./generate-data.js")).generateDataFor(options.problem, flags);

  const report = new TrainingReport(options.problem, options.outputDir, flags);
  const stopping = new AbortController();
  const stop = (signal: (typeof STOP_SIGNALS)[number]): void => {
    process.exitCode = 128 + constants.signals[signal];
    stopping.abort();
  };
  let isListening = false;
  try {
    const result = await train({
      ...options,
      signal: stopping.signal,
      onEvent(event) {
        // Before the first step there is nothing to save. A second signal ends the process at once.
        if (event.type === "step" && !isListening) for (const signal of STOP_SIGNALS) process.once(signal, stop);
        isListening ||= event.type === "step";
        report.onEvent(event);
      },
    });
    report.line.clear();
    const page = options.schedule === "evaluate" ? undefined : report.page;
    if (page) report.writePage();
    print(flags.json ? jsonLine(result) : summaryOf(result, page, options.exportDir));
  } finally {
    report.line.clear();
  }
}
