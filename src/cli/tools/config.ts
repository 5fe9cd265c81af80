import { print } from "../output.js";
import { DATASET_FLAGS } from "./dataset-flags.js";
import { tool } from "./tool.js";

export const configTool = tool(
  "config",
  "Print the flags that made a dataset, for t2t-datagen --config",
  (parser) => parser.options({ data_dir: DATASET_FLAGS.data_dir, problem: DATASET_FLAGS.problem }),
  async (flags) => print(await (await import("./config-text.js")).configText(flags.data_dir, flags.problem)),
);
