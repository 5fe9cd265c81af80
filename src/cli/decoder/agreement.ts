// Tensor2Tensor's decoder needs the trainer's flags again. Ours reads them from the model's folder, and only checks
// that any which are given agree with it.
import { openStored } from "../../builder/load.js";
import { trainingDataOf, type TrainingData } from "../../models/data/training-data.js";
import { ModelError } from "../../models/errors.js";
import type { ModelDescription } from "../../models/saved/model-folder.js";
import { chooseModel, refuseOtherData, refuseOtherModel } from "../../models/training/start.js";
import type { DecoderFlags } from "./flags.js";

export function checkAgreement(folder: string, saved: ModelDescription, flags: DecoderFlags): void {
  const advice = "The decoder needs none of those flags.";
  const { problem } = flags;
  // A builder's name may leave out its config and its version.
  if (problem && problem.split(":")[0] !== saved.problem && !saved.problem.startsWith(`${problem}/`))
    throw new ModelError(`${folder} was trained on ${saved.problem}, not ${problem}. ${advice}`);
  // Naming the saved set means the saved values, with any overrides that training had.
  const hparamsSet = flags.hparams_set === saved.hparamsSet ? undefined : flags.hparams_set || undefined;
  const choice = chooseModel({ model: flags.model || undefined, hparamsSet, hparams: flags.hparams }, saved);
  refuseOtherModel(folder, saved, choice, advice);
}

/** The data that the flags name. It must have the model's vocabulary and classes. */
export async function openAgreeingData(
  folder: string,
  saved: ModelDescription,
  flags: DecoderFlags,
  advice: string,
): Promise<TrainingData> {
  const stored = await openStored(flags.problem || saved.problem, flags.data_dir, advice, flags.vocab || undefined);
  const data = await trainingDataOf(stored);
  refuseOtherData(folder, saved, data, advice);
  return data;
}
