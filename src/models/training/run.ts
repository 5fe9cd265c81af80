// The training loop, with its measurements and checkpoints.
import { setImmediate } from "node:timers/promises";
import { batchesOf } from "../data/batches.js";
import type { TrainingData } from "../data/training-data.js";
import { ModelError } from "../errors.js";
import type { BatchArrays } from "../network/batch.js";
import type { Network } from "../network/network.js";
import { Random } from "../network/random.js";
import { learningRate } from "../network/schedule.js";
import { emptyTally } from "../network/softmax-loss.js";
import { saveCheckpoint } from "../saved/checkpoints.js";
import { Adam } from "./adam.js";
import { earlyStoppingOf, isOnPlateau, type EarlyStopping } from "./early-stopping.js";
import { metricsOf, type Evaluate } from "./evaluation.js";
import { History } from "./history.js";
import type { Measurement, TrainEvent, TrainOptions, TrainResult } from "./options.js";
import type { Start } from "./start.js";

const DEFAULT_TRAIN_STEPS = 250_000;
const DEFAULT_EVAL_FREQUENCY = 1000;

export interface RunParts {
  start: Start;
  network: Network;
  data: TrainingData;
  evaluate: Evaluate | undefined;
  options: TrainOptions;
  emit(event: TrainEvent): void;
}

function tokensIn({ inputs, targets }: BatchArrays): number {
  return [inputs, targets].reduce((sum, side) => sum + (side?.segments.filter(Boolean).length ?? 0), 0);
}

export class Run {
  private readonly facts: Start["facts"];
  private readonly adam: Adam;
  private readonly history: History;
  private readonly startedAt = performance.now();
  private saved: { step: number; folder: string; at: number } | undefined;
  private evaluated: Measurement | undefined;
  private readonly earlyStopping: EarlyStopping | undefined;
  private hasPlateaued = false;
  /** Since the last measurement of training. The tally may begin in an earlier run, and the other two never do. */
  private recent = { tally: emptyTally(), tokens: 0, milliseconds: 0 };

  constructor(private readonly parts: RunParts) {
    const { start, network, options } = parts;
    this.facts = structuredClone(start.facts);
    this.adam = new Adam(network.weights.arrays, network.hparams, start.checkpoint?.optimizer);
    this.saved = start.checkpoint && { step: this.facts.step, folder: start.checkpoint.folder, at: this.startedAt };
    this.history = new History(options.outputDir, this.facts.step);
    this.recent.tally = { ...this.recent.tally, ...this.facts.place.unmeasured };
    this.earlyStopping = earlyStoppingOf(options);
    // A run that an evaluation stopped stays stopped.
    if ((options.stopThreshold ?? this.earlyStopping) !== undefined) this.judge(this.savedEvaluation());
  }

  async finish(): Promise<TrainResult> {
    try {
      const stoppedBy = await this.trainToLimit();
      // The checkpoint comes first, so that it holds the sums which the closing measurement uses up.
      this.save();
      this.measureTraining();
      if (stoppedBy !== "signal") await this.evaluate();
      return { step: this.facts.step, stoppedBy, checkpoint: this.saved!.folder, metrics: this.evaluated?.metrics };
    } finally {
      this.history.close();
    }
  }

  private limitReached(): TrainResult["stoppedBy"] {
    const { trainSteps, trainEpochs, trainMinutes, stopThreshold, signal } = this.parts.options;
    const lastStep = trainSteps ?? ((trainEpochs ?? trainMinutes) === undefined ? DEFAULT_TRAIN_STEPS : Infinity);
    const metrics = this.evaluated?.metrics;
    if (signal?.aborted) return "signal";
    if (metrics && (metrics.bleu_uncased ?? metrics.accuracy) >= (stopThreshold ?? Infinity)) return "stopThreshold";
    if (this.hasPlateaued) return "earlyStopping";
    if (this.facts.step >= lastStep) return "trainSteps";
    if (this.facts.place.epoch >= (trainEpochs ?? Infinity)) return "trainEpochs";
    return performance.now() - this.startedAt >= (trainMinutes ?? Infinity) * 60_000 ? "trainMinutes" : undefined;
  }

  private async trainToLimit(): Promise<TrainResult["stoppedBy"]> {
    const { place, step } = this.facts;
    if (this.limitReached() && step > 0) this.parts.emit({ type: "status", message: "The limit is already reached." });
    if (!this.limitReached()) await this.catchUp();
    while (!this.limitReached()) {
      let since = performance.now();
      for await (const batch of this.restOfEpoch()) {
        this.step(batch);
        this.recent.milliseconds += performance.now() - since;
        await this.afterStep();
        since = performance.now();
        // Yielding to the event loop lets signals and timers be handled.
        await setImmediate();
        if (this.limitReached()) return this.limitReached();
      }
      place.epoch++;
      place.batch = 0;
      if (!this.evalFrequency) await this.saveAndEvaluate();
    }
    return this.limitReached();
  }

  /** Makes the measurements so far those that an unbroken run would have. */
  private async catchUp(): Promise<void> {
    const { step, place } = this.facts;
    if (step === 0) return;
    // A run that is killed between a checkpoint and its evaluation leaves that undone.
    const wasDue = this.evalFrequency ? step % this.evalFrequency === 0 : place.batch === 0;
    if (wasDue && !this.savedEvaluation()) await this.evaluate();
    if (place.unmeasured && !this.limitReached()) this.history.dropClosingMeasurement();
  }

  /** Those of the present eval data. */
  private evaluations(): Measurement[] {
    return this.history.evaluations.filter(({ step }) => step >= (this.facts.place.evalDataSince ?? 0));
  }

  private savedEvaluation(): Measurement | undefined {
    return this.history.evaluations.findLast(({ step }) => step === this.facts.step);
  }

  /** Takes `evaluation` as the latest, by which the run may have to stop. */
  private judge(evaluation: Measurement | undefined): void {
    const { earlyStopping } = this;
    this.evaluated = evaluation;
    this.hasPlateaued = Boolean(evaluation && earlyStopping && isOnPlateau(this.evaluations(), earlyStopping));
  }

  private restOfEpoch(): AsyncIterable<BatchArrays> {
    const { data, network, emit } = this.parts;
    const { seed, epoch, batch, trainSplit = "train" } = this.facts.place;
    const onNotice = (message: string): void => emit({ type: "notice", message });
    return batchesOf(data, network.hparams, { split: trainSplit, order: { seed, epoch }, skip: batch, onNotice });
  }

  /** The steps between evaluations. Undefined or 0 for one evaluation after each epoch. */
  private get evalFrequency(): number | undefined {
    const { localEvalFrequency, trainEpochs } = this.parts.options;
    return localEvalFrequency ?? (trainEpochs === undefined ? DEFAULT_EVAL_FREQUENCY : undefined);
  }

  /** Reports the step, and then measures, evaluates and saves if it is time to. */
  private async afterStep(): Promise<void> {
    const { logStepCountSteps = 100, saveCheckpointsSecs = 600 } = this.parts.options;
    const { step, place } = this.facts;
    this.parts.emit({ type: "step", step, epoch: place.epoch });
    if (step % logStepCountSteps === 0) this.measureTraining();
    if (this.evalFrequency && step % this.evalFrequency === 0) await this.saveAndEvaluate();
    const unsavedMs = performance.now() - (this.saved?.at ?? this.startedAt);
    if (saveCheckpointsSecs > 0 && unsavedMs >= saveCheckpointsSecs * 1000) this.save();
  }

  private step(batch: BatchArrays): void {
    const { network } = this.parts;
    const { facts, recent } = this;
    const gradients = network.gradients(batch, new Random(facts.place.seed, facts.step), recent.tally);
    if (!this.adam.update(gradients, facts.step + 1)) {
      throw new ModelError(
        `Training diverged at step ${facts.step + 1}: the weights are no longer numbers. The checkpoints are unharmed. ` +
          "Lower learning_rate_constant, or set clip_grad_norm, with --hparams.",
      );
    }
    facts.step++;
    network.weights.upload();
    facts.place.batch++;
    recent.tokens += tokensIn(batch);
  }

  private record(split: Measurement["split"], metrics: Measurement["metrics"]): Measurement {
    const measurement = { step: this.facts.step, split, metrics };
    this.history.add(measurement);
    this.parts.emit({ type: "measurement", ...measurement });
    return measurement;
  }

  private measureTraining(): void {
    const { tally, tokens, milliseconds } = this.recent;
    if (tokens === 0 || tally.targets === 0) return;
    this.recent = { tally: emptyTally(), tokens: 0, milliseconds: 0 };
    this.record("train", {
      ...metricsOf(tally),
      learning_rate: learningRate(this.parts.network.hparams, this.facts.step),
      tokens_per_second: (1000 * tokens) / milliseconds,
    });
  }

  private save(): void {
    const { data, network, options, emit } = this.parts;
    const { facts } = this;
    if (this.saved?.step === facts.step) return;
    facts.place.unmeasured = this.recent.tally.targets > 0 ? { ...this.recent.tally } : undefined;
    const content = {
      facts,
      vocabulary: data.vocabulary,
      weights: network.weights.arrays,
      optimizer: this.adam.moments,
    };
    const folder = saveCheckpoint(options.outputDir, content, options.keepCheckpointMax ?? 5);
    this.saved = { step: facts.step, folder, at: performance.now() };
    emit({ type: "checkpoint", step: facts.step, folder });
  }

  private async evaluate(): Promise<void> {
    const { evaluate } = this.parts;
    if (!evaluate || this.evaluated?.step === this.facts.step) return;
    this.parts.emit({ type: "evaluating", step: this.facts.step });
    const metrics = await evaluate();
    if (metrics) this.judge(this.record("eval", metrics));
  }

  private async saveAndEvaluate(): Promise<void> {
    this.save();
    await this.evaluate();
  }
}
