// What the trainer shows as it goes: lines, a bar, and the page of curves.
import { join } from "node:path";
import { readHistory } from "../../models/training/history.js";
import type { TrainEvent } from "../../models/training/options.js";
import { writeFileAtomic } from "../../support/files.js";
import { formatCount } from "../../support/format.js";
import { ProgressLine } from "../progress-line.js";
import { curvesPage } from "./curves-page.js";
import type { TrainerFlags } from "./flags.js";

const FORMATS: Record<string, (value: number) => string> = {
  loss: (value) => `loss ${value.toFixed(3)}`,
  accuracy: (value) => `accuracy ${(100 * value).toFixed(2)}%`,
  perplexity: (value) => `perplexity ${value.toFixed(2)}`,
  bleu_uncased: (value) => `BLEU_uncased ${value.toFixed(2)}`,
  bleu_cased: (value) => `BLEU_cased ${value.toFixed(2)}`,
  tokens_per_second: (value) => `${formatCount(Math.round(value))} tokens/s`,
};

export function metricsText(metrics: Record<string, number>): string {
  return Object.entries(metrics)
    .flatMap(([name, value]) => FORMATS[name]?.(value) ?? [])
    .join(", ");
}

export class TrainingReport {
  readonly line: ProgressLine;
  readonly page: string;

  constructor(
    private readonly problem: string,
    private readonly outputDir: string,
    private readonly flags: TrainerFlags,
  ) {
    this.line = new ProgressLine(problem);
    this.page = join(outputDir, "curves.html");
  }

  readonly onEvent = (event: TrainEvent): void => {
    const { line, flags } = this;
    if (event.type === "checkpoint" || (event.type === "measurement" && event.split === "eval")) this.writePage();
    if (event.type === "notice") return line.tell(`note: ${event.message}`);
    if (flags.quiet) return;
    if (event.type === "status") line.tell(event.message);
    if (event.type === "measurement")
      line.tell(`step ${formatCount(event.step)}, ${event.split}: ${metricsText(event.metrics)}`);
    if (event.type === "evaluating") line.show(`evaluating step ${formatCount(event.step)}`, undefined, "");
    if (event.type === "step") {
      const fraction = flags.train_steps ? event.step / flags.train_steps : undefined;
      const detail = `step ${formatCount(event.step)}, epoch ${event.epoch + 1}`;
      line.show("training", fraction, detail);
    }
  };

  writePage(): void {
    writeFileAtomic(this.page, curvesPage(this.problem, readHistory(this.outputDir)), { sync: false });
  }
}
