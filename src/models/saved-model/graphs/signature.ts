// From a batch of ids to a model's outputs, as ../../decoding/predict.ts goes.
import { formatCount } from "../../../support/format.js";
import type { BagOfWordsBase, BilstmBase } from "../../architectures/classifiers.js";
import type { TransformerBase } from "../../architectures/transformer-hparams.js";
import type { PredictSettings } from "../../decoding/options.js";
import { NO_TOKEN } from "../../network/batch.js";
import type { Hparams } from "../../network/hparams.js";
import type { Task } from "../../network/model.js";
import type { SpecialIds } from "../../network/special-ids.js";
import type { Graph } from "../format/graph.js";
import { placeholder, type Signature } from "../format/saved-model.js";
import type { Value } from "../format/value.js";
import { bagOfWords, bilstm } from "./classifiers.js";
import type { Inputs, Layers } from "./layers.js";
import { isToken, trimmed, unmarked, type Rows } from "./rows.js";
import { search } from "./search.js";
import { TransformerGraph } from "./transformer.js";

export interface ModelToExport {
  /** One of `EXPORTED_MODELS`. */
  name: string;
  hparams: Hparams;
  task: Task;
  layers: Layers;
  specialIds: SpecialIds;
  /** The ids that every target begins with. */
  startIds: readonly number[];
  settings: PredictSettings;
}

const CLASSIFIERS: Record<string, (layers: Layers, hparams: Hparams, inputs: Inputs) => Value> = {
  transformer: (layers, hparams, inputs) => new TransformerGraph(layers, hparams as TransformerBase).summarize(inputs),
  bag_of_words: (layers, hparams, inputs) => bagOfWords(layers, hparams as BagOfWordsBase, inputs),
  bilstm: (layers, hparams, inputs) => bilstm(layers, hparams as BilstmBase, inputs),
};

export const EXPORTED_MODELS = Object.keys(CLASSIFIERS);

function rowsOf(given: Value, { task, hparams, specialIds, settings }: ModelToExport): Rows {
  const { inputVocabSize = task.vocabSize } = task;
  const areKnown = given.greaterEqual(NO_TOKEN).and(given.less(inputVocabSize)).reduce("All", [0, 1]);
  const range = `An id must be from 0 to ${inputVocabSize - 1}, or ${NO_TOKEN} for padding.`;
  const ids = given.checked(areKnown, range).cast("int32");
  const isId = isToken(ids, specialIds.padId);
  const most = hparams.maxInputSeqLength;
  // A classifier sees as much of a text as it did in training.
  if (task.kind === "class") return trimmed(ids, isId, Math.min(hparams.maxLength || most, most || hparams.maxLength));
  const { marked, lengths } = trimmed(ids, isId, task.kind === "text" ? most : 0);
  const fit = lengths
    .cast("float64")
    .less(settings.maxInputSize + 1)
    .reduce("All", 0);
  const limit =
    `An input has more than ${formatCount(settings.maxInputSize)} ids. ` +
    "Cut it into sentences, or export the model with a higher max_input_size.";
  return { marked: marked.checked(fit, limit), lengths };
}

function inputsOf({ marked }: Rows, { padId, fillerId }: SpecialIds, task: Task): Inputs {
  const ids = unmarked(marked, fillerId);
  return { ids: task.inputVocabSize ? ids.add(task.vocabSize) : ids, isPresent: isToken(marked, padId) };
}

function classify(rows: Rows, { name, layers, hparams, task, specialIds }: ModelToExport): Signature["outputs"] {
  const vectors = CLASSIFIERS[name](layers, hparams, inputsOf(rows, specialIds, task));
  // A column of ones makes the last column of weights a bias.
  const extended = vectors.concat(vectors.graph.fill([vectors.size(0), 1], 1, "float32"), 1);
  const probabilities = extended.matMul(layers.weight("classes"), { transposed: true }).map("Softmax");
  const best = probabilities.top(1);
  return {
    outputs: { value: best.indices.gather(0, 1).cast("int64"), shape: [-1] },
    scores: { value: best.values.gather(0, 1), shape: [-1] },
    probabilities: { value: probabilities, shape: [-1, task.labels.length] },
  };
}

function generate(given: Rows, model: ModelToExport): Signature["outputs"] {
  const { layers, hparams, task, specialIds, startIds, settings } = model;
  const { graph } = given.marked;
  const rows = given.lengths.size(0);
  const hasInputs = task.kind === "text";
  const zeros = graph.fill([rows], 0, "int32");
  const prompts = {
    marked: zeros.expand(1).add(startIds).concat(given.marked, 1),
    // Inputs are no part of a prompt, so their columns are then never read.
    lengths: (hasInputs ? zeros : given.lengths).add(startIds.length),
  };
  const limits = (hasInputs ? given.lengths : zeros).add(Math.min(settings.extraLength, 2 ** 30)).atLeast(1);
  const transformer = new TransformerGraph(layers, hparams as TransformerBase);
  const decoder = transformer.decoder(
    hasInputs ? inputsOf(given, specialIds, task) : undefined,
    rows,
    settings.beamSize,
    task,
  );
  const texts = search(decoder, { prompts, limits, vocabSize: task.vocabSize, specialIds, settings });

  const exists = texts.scores.notEqual(-Infinity).expand(2);
  const ids = exists.choose(texts.ids, NO_TOKEN).reshape([rows.mul(texts.ids.size(1)), texts.ids.size(2)]);
  const outputs = unmarked(trimmed(ids, ids.notEqual(NO_TOKEN)).marked, specialIds.padId ?? NO_TOKEN).cast("int64");
  const beams = settings.returnBeams ? [settings.beamSize] : [];
  return {
    outputs: { value: outputs.reshape([rows, ...beams, outputs.size(1)]), shape: [-1, ...beams, -1] },
    scores: { value: texts.scores.cast("float32").reshape([rows, ...beams]), shape: [-1, ...beams] },
  };
}

export function buildSignature(graph: Graph, model: ModelToExport): Signature {
  const inputs = placeholder(graph, "inputs", "int64", [-1, -1]);
  const rows = rowsOf(inputs.value, model);
  const outputs = model.task.kind === "class" ? classify(rows, model) : generate(rows, model);
  model.layers.checkAllUsed();
  return { inputs: { inputs }, outputs };
}
