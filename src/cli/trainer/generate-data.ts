// --generate_data, which runs a registered problem before the training.
import { datasetNames } from "../../dataset/open/open.js";
import { ProblemError } from "../../problem/errors.js";
import { loadCatalogue, problemRegistry, splitRegisteredName } from "../../problem/registry/problem-registry.js";
import { exists } from "../../storage/files.js";
import { absolutePath } from "../../storage/paths.js";
import { UsageError } from "../../support/errors.js";
import { DEFAULT_DATA_DIR } from "../../support/own-output.js";
import type { DatagenFlags } from "../datagen/flags.js";
import { runDatagen } from "../datagen/run.js";
import type { TrainerFlags } from "./flags.js";

async function refuseUnregistered(name: string, dataDir: string): Promise<void> {
  const { registered } = splitRegisteredName(name);
  await loadCatalogue([name]);
  if (problemRegistry.find(registered)) return;
  const isStored = exists(dataDir) && datasetNames(dataDir).some((each) => each.split(/[/:]/)[0] === registered);
  if (isStored) {
    throw new UsageError(
      `--generate_data runs a registered problem, and ${registered} is none. Its data is already in ${dataDir}, so ` +
        "leave out --generate_data to train on it. If `t2t-datagen --from` made it, that command brings it up to " +
        "date. If a problem of your own did, name its folder with --t2t_usr_dir.",
    );
  }
  try {
    problemRegistry.get(registered);
  } catch (error) {
    if (error instanceof ProblemError)
      error.message += "\nFor your own files, run `t2t-datagen --from=FILES` first, and leave out --generate_data.";
    throw error;
  }
}

export async function generateDataFor(problem: string, flags: TrainerFlags): Promise<void> {
  const { data_dir, tmp_dir, t2t_usr_dir } = flags;
  await refuseUnregistered(problem, absolutePath(data_dir || DEFAULT_DATA_DIR));
  await runDatagen({ problem, data_dir, tmp_dir, t2t_usr_dir, quiet: flags.quiet || flags.json } as DatagenFlags);
}
