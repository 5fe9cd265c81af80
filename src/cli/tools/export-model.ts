import { UsageError } from "../../support/errors.js";
import { pairsFlag, textFlag } from "../command.js";
import { print, tell } from "../output.js";
import { tool } from "./tool.js";

export const exportModelTool = tool(
  "export-model",
  "Write a trained model as a SavedModel that TensorFlow opens",
  (parser) =>
    parser.example("$0 export-model --output_dir=poet --out=poet/saved_model", "").options({
      output_dir: {
        ...textFlag("The trainer's output folder, one checkpoint in it, or an export"),
        demandOption: true,
      },
      out: { ...textFlag("The folder to write"), alias: "o", demandOption: true },
      decode_hparams: pairsFlag("NAME=VALUE,... Default: beam_size=4,alpha=0.6,extra_length=100,return_beams=false"),
    }),
  async (flags) => {
    if (!flags.output_dir || !flags.out) throw new UsageError("--output_dir and --out each take a folder's path.");
    const { writeSavedModel } = await import("../../models/saved-model/export.js");
    const { folder, source, notes } = writeSavedModel(flags.output_dir, flags.out, flags.decode_hparams);
    print(`Wrote ${source} as a SavedModel in ${folder}`);
    for (const note of notes) tell(note);
  },
);
