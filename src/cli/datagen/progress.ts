import type { GenerateEvent } from "../../datagen/options.js";
import { formatBytes, plural } from "../../support/format.js";
import { ProgressLine } from "../progress-line.js";
import { STAGE_ACTIVITIES, type StageName } from "../../datagen/job/stage-names.js";

export class Progress extends ProgressLine {
  constructor(
    problem: string,
    private readonly quiet: boolean,
  ) {
    super(problem);
  }

  readonly onEvent = (event: GenerateEvent): void => {
    if (this.quiet && event.type !== "notice") return;
    if (event.type === "progress") {
      const activity = STAGE_ACTIVITIES[event.stage as StageName];
      if (event.samples !== undefined) this.show(activity, undefined, plural(event.samples, "sample"));
      else this.show(activity, event.done / event.total, event.done > 0 ? `${event.done} of ${event.total}` : "");
    } else if (event.type === "download") {
      const { url, received, total } = event;
      this.show(`downloading ${url}`, total ? received / total : undefined, received > 0 ? formatBytes(received) : "");
    } else {
      this.tell(`${event.type === "notice" ? "note: " : ""}${event.message}`);
    }
  };

  /** Runs `work`, and takes the bar away before anything that it logs, and at its end. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    const { log, info, warn, error } = console;
    const originals = { log, info, warn, error };
    for (const [name, write] of Object.entries(originals)) {
      const clearAndWrite = (...values: unknown[]): void => {
        this.clear();
        write(...values);
      };
      Object.assign(console, { [name]: clearAndWrite });
    }
    try {
      return await work();
    } finally {
      Object.assign(console, originals);
      this.clear();
    }
  }
}
