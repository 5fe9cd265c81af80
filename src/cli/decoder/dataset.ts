// Decodes a split of the data, and shows each output beside its input and its target.
import type { TrainingData } from "../../models/data/training-data.js";
import type { PredictRun } from "../../models/decoding/predict.js";
import { predictSplit, type Comparison } from "../../models/decoding/stored-examples.js";
import type { ModelDescription } from "../../models/saved/model-folder.js";
import { defaultEvalSplit } from "../../models/training/evaluation.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { plural } from "../../support/format.js";
import { evalSplitOf } from "../model-flags.js";
import { jsonLine, tell, writeOut } from "../output.js";
import { ProgressLine } from "../progress-line.js";
import { openAgreeingData } from "./agreement.js";
import type { DecoderFlags } from "./flags.js";
import { asLine, fileWriter, lineOf } from "./lines.js";

/** Where some of the results go, and the text that each adds there. */
interface Output {
  path?: string;
  textOf(comparison: Comparison): string;
}

function outputsFor(run: PredictRun, flags: DecoderFlags): Output[] {
  const path = flags.decode_to_file && resolvePath(flags.decode_to_file);
  if (flags.json)
    return [{ path, textOf: ({ input, prediction, target }) => jsonLine({ input, ...prediction, target }) }];
  const input = (comparison: Comparison): string => asLine(comparison.input, flags);
  const output = (comparison: Comparison): string => lineOf(comparison.input, comparison.prediction, run, flags);
  const target = (comparison: Comparison): string => asLine(comparison.target, flags);
  if (!path)
    return [{ textOf: (each) => `INPUT:  ${input(each)}\nOUTPUT: ${output(each)}\nTARGET: ${target(each)}\n` }];
  return [
    { path, textOf: output },
    { path: `${path}.inputs`, textOf: input },
    { path: `${path}.targets`, textOf: target },
  ];
}

function splitOf(data: TrainingData, saved: ModelDescription, flags: DecoderFlags): string {
  const split = evalSplitOf(flags) ?? saved.place?.evalSplit ?? defaultEvalSplit(data);
  if (split !== undefined) return split;
  throw new UsageError(
    `${data.name} has no eval split. Name one of these with --eval_split: ${data.splitNames.join(", ")}.`,
  );
}

export async function decodeDataset(
  model: { folder: string; description: ModelDescription },
  limit: number,
  run: PredictRun,
  flags: DecoderFlags,
): Promise<void> {
  const advice = "Name the folder of the data that the model was trained on with --data_dir.";
  const data = await openAgreeingData(model.folder, model.description, flags, advice);
  const split = splitOf(data, model.description, flags);
  const outputs = outputsFor(run, flags).map((output) => ({
    ...output,
    write: output.path ? fileWriter(output.path) : undefined,
    texts: [] as string[],
  }));
  const progress = new ProgressLine("t2t-decoder");
  const onProgress = (done: number): void => {
    if (!flags.quiet) progress.show(`decoding ${split}`, undefined, plural(done, "example"));
  };
  let count = 0;
  try {
    for await (const group of predictSplit(data, split, limit, { ...run, onProgress })) {
      progress.clear();
      count += group.length;
      for (const { textOf, write, texts } of outputs) {
        const text = group.map((comparison) => `${textOf(comparison)}\n`).join("");
        if (write) texts.push(text);
        else await writeOut(text);
      }
    }
  } finally {
    progress.clear();
  }
  for (const { write, texts } of outputs) write?.(texts.join(""));
  const paths = outputs.flatMap(({ path }) => path || []);
  if (paths.length > 0 && !flags.quiet) tell(`Wrote ${plural(count, "example")} of ${split} to ${paths.join(", ")}.`);
}
