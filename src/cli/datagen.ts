// Starts `t2t-datagen`: first its threads, which then come up while the flags are read and the problem is loaded.
import { availableParallelism } from "node:os";
import { needsRestart } from "./restart.js";

const NAMES_WORK = /^--(problem|from)\b/;
/** With one of these, the run has other threads or none. */
const CHANGES_THREADS = /^(-h|--(help|version|only.list|stage|runner|max.memory|num.concurrent.processes))\b/;

export async function main(args: string[]): Promise<void> {
  if (args.some((arg) => NAMES_WORK.test(arg)) && !args.some((arg) => CHANGES_THREADS.test(arg)) && !needsRestart())
    (await import("../datagen/runners/pool.js")).startPoolEarly(availableParallelism());
  await (await import("./datagen/command.js")).datagenCommand(args);
}
