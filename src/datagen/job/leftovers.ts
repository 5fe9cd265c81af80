// A user's file may keep what one job has read in a variable, where the next job of the same process finds it without
// reading anything. So that job inherits what the earlier one relied on.
import { isUntouched } from "../../manifest/fingerprints.js";
import type { ProblemTrace } from "../../problem/tracing/problem-trace.js";
import { addTrace } from "../../support/trace.js";
import type { RunOptions } from "../options.js";
import { localPath, type Log, type Recorder } from "./work-log.js";

const leftovers = new WeakMap<object, { log: Log; options: RunOptions }>();

export function leaveBehind({ stateful }: ProblemTrace, log: Log, options: RunOptions): void {
  for (const file of stateful) leftovers.set(file, { log, options });
}

export function inheritLeftovers({ stateful }: ProblemTrace, recorder: Recorder): void {
  for (const { log, options } of stateful.flatMap((file) => leftovers.get(file) ?? [])) {
    addTrace(recorder.log.trace, log.trace);
    for (const [portable, stamp] of Object.entries(log.inputs)) {
      const path = localPath(portable, options);
      recorder.context.dependsOn(path);
      if (!isUntouched(path, stamp))
        addTrace(recorder.log.trace, { untraced: ["what an earlier job left in a variable"] });
    }
  }
}
