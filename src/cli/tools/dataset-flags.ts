// The flags of the tools that read a stored dataset.
import { textFlag, wholeNumberFlag } from "../command.js";

export const DATASET_FLAGS = {
  data_dir: { ...textFlag("The data folder, or a TensorFlow Datasets version's folder"), default: "t2t_data" },
  problem: textFlag("Which dataset, if the folder has several. It may be name/config:version, or end in _rev or _copy"),
  vocab: textFlag("The vocabulary, if it is not found beside the shards: a file, a model's folder, or a Hub name"),
  t2t_usr_dir: textFlag("A folder of your own problems, for one with its own encoder or datasetFilename"),
  max_record_bytes: wholeNumberFlag("max_record_bytes", "Refuse a longer record. Default: 256 MiB", 1),
};
