// The problem that a command line with `--from` means.
import type { RunOptions } from "../../datagen/options.js";
import type { OwnFilesOptions } from "../../own-files/options.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import type { DatagenFlags } from "./flags.js";
import { OWN_FILES_FLAGS } from "./own-files-flags.js";
import { settingsOf } from "./subjects.js";

const camelCase = (flag: string): string => flag.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

function filesOf(flags: DatagenFlags): OwnFilesOptions {
  const given = Object.entries(flags).filter(([flag]) => flag in OWN_FILES_FLAGS);
  return {
    ...Object.fromEntries(given.map(([flag, value]) => [camelCase(flag), value])),
    from: flags.from!,
    name: flags.problem,
    keepColumns: flags.keep_columns?.flatMap((list) => list.split(",")).map((entry) => entry.trim()),
    delimiter: flags.delimiter?.replace(/^(\\t|tab)$/, "\t"),
    numShards: flags.num_shards,
  };
}

export async function ownFilesName(flags: DatagenFlags): Promise<string> {
  return (await import("../../own-files/output-name.js")).outputName(filesOf(flags));
}

export async function ownFilesSubject(flags: DatagenFlags, options: RunOptions): Promise<ProblemRequest> {
  return (await import("../../own-files/request.js")).ownFilesRequest(filesOf(flags), settingsOf(flags), options);
}
