// The flags of the tools that read a stored dataset.
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import { textFlag, wholeNumberFlag } from "../command.js";
import { tell } from "../output.js";

export const DATASET_FLAGS = {
  data_dir: { ...textFlag("The data folder, or a TensorFlow Datasets version's folder"), default: "t2t_data" },
  problem: textFlag("Which dataset, if the folder has several. It may be name/config:version, or end in _rev or _copy"),
  vocab: textFlag("The vocabulary, if it is not found beside the shards: a file, a model's folder, or a Hub name"),
  max_record_bytes: wholeNumberFlag("max_record_bytes", "Refuse a longer record. Default: 256 MiB", 1),
};

/** The file or folder that `--vocab` stands for. */
export async function locateVocab(given: string | undefined): Promise<string | undefined> {
  return given === undefined ? undefined : (await import("../../tokenizers/locate.js")).locateTokenizer(given);
}

/** Opens the dataset, and says on stderr what had to be assumed. */
export async function openChosen(flags: {
  data_dir: string;
  problem?: string;
  vocab?: string;
}): Promise<StoredDataset> {
  const { openDataset } = await import("../../dataset/open/open.js");
  const dataset = openDataset(flags.data_dir, flags.problem, { vocabFile: await locateVocab(flags.vocab) });
  for (const note of dataset.notes) tell(note);
  return dataset;
}
