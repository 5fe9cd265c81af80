// Starts a new run with the weights of another model. The step, the optimizer and the place in the data start afresh.
import { isDeepStrictEqual } from "node:util";
import { listed } from "../../dataset/open/shard-sets.js";
import { snakeCase } from "../../problem/registry/class-names.js";
import { resolvePath } from "../../support/files.js";
import { formatCount } from "../../support/format.js";
import type { TrainingData } from "../data/training-data.js";
import { ModelError } from "../errors.js";
import { onlyShapesTraining } from "../network/hparams.js";
import type { Network } from "../network/network.js";
import { findModelFolder } from "../saved/checkpoints.js";
import { WEIGHTS_FILE, readArrays, readDescription, type ModelDescription } from "../saved/model-folder.js";
import { hasSameVocabulary } from "./start.js";

export interface WarmStart {
  folder: string;
  description: ModelDescription;
}

export function findWarmStart(given: string): WarmStart {
  const folder = findModelFolder(resolvePath(given));
  return { folder, description: readDescription(folder) };
}

/** The weights whose rows stand for other ids or classes in `data`, each with the reason. */
function weightsOfOtherData({ description }: WarmStart, data: TrainingData): Map<string, string> {
  const reasons = new Map<string, string>();
  if (!hasSameVocabulary(description, data)) reasons.set("embedding", "another vocabulary");
  if (!isDeepStrictEqual(description.task.labels, [...data.task.labels])) reasons.set("classes", "other classes");
  return reasons;
}

/** Copies each saved weight that `network` has too, and returns a sentence on that. The others keep their first values. */
export function warmUp(
  network: Network,
  data: TrainingData,
  source: WarmStart,
  onNotice: (message: string) => void,
): string {
  const { folder, description } = source;
  const saved = readArrays(folder, description, WEIGHTS_FILE);
  const { arrays } = network.weights;
  const unfit = weightsOfOtherData(source, data);
  const shared = [...arrays.keys()].filter((name) => saved.has(name));
  const taken = shared.filter((name) => !unfit.has(name));
  const advice = "Leave out --model, --hparams_set and the sizes in --hparams to get the model that is saved there.";
  if (taken.length === 0) throw new ModelError(`${folder} has no weight that this model can start from. ${advice}`);
  for (const name of taken) {
    const from = saved.get(name)!;
    const to = arrays.get(name)!;
    if (String(from.shape) !== String(to.shape)) {
      throw new ModelError(
        `The weight "${name}" has the shape [${from.shape}] in ${folder}, and [${to.shape}] here. ${advice}`,
      );
    }
    to.values.set(from.values);
  }
  network.weights.upload();

  for (const name of shared.filter((each) => unfit.has(each)))
    onNotice(`${folder} has ${unfit.get(name)} than ${data.name}, so the weight "${name}" starts afresh.`);
  const lacking = [...arrays.keys()].filter((name) => !saved.has(name));
  if (lacking.length > 0) onNotice(`These weights are not in ${folder}, and start afresh: ${listed(lacking)}.`);
  for (const [name, now] of Object.entries(network.hparams)) {
    const before = description.hparams[name] ?? now;
    if (before !== now && !onlyShapesTraining(name))
      onNotice(`The weights in ${folder} were trained with ${snakeCase(name)}=${before}, and it is now ${now}.`);
  }
  return `Warm start: ${formatCount(taken.length)} of ${formatCount(arrays.size)} tensors come from ${folder}.`;
}
