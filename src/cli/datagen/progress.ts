import type { GenerateEvent } from "../../datagen/options.js";
import { formatBytes, plural } from "../../support/format.js";
import { ProgressLine } from "../progress-line.js";

const ACTIVITIES: Record<string, string> = {
  scan: "counting lines",
  read: "reading samples",
  dedupe: "finding duplicates",
  count: "counting tokens",
  vocab: "preparing the vocabulary",
  generate: "generating examples",
  encode: "encoding",
  build: "generating examples",
  sort: "sorting and writing shards",
  fingerprint: "hashing the inputs",
  shuffle: "shuffling and writing shards",
};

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
      const activity = ACTIVITIES[event.stage] ?? event.stage;
      if (event.samples !== undefined) this.show(activity, undefined, plural(event.samples, "sample"));
      else this.show(activity, event.done / event.total, event.done > 0 ? `${event.done} of ${event.total}` : "");
    } else if (event.type === "download") {
      const { url, received, total } = event;
      this.show(`downloading ${url}`, total ? received / total : undefined, formatBytes(received));
    } else {
      this.tell(`${event.type === "notice" ? "note: " : ""}${event.message}`);
    }
  };

  /** Runs `work`, and takes the bar away before anything that it logs, and at its end. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    const { log, info, warn, error } = console;
    const originals = { log, info, warn, error };
    for (const [name, write] of Object.entries(originals)) {
      Object.assign(console, { [name]: (...values: unknown[]) => (this.clear(), write(...values)) });
    }
    try {
      return await work();
    } finally {
      Object.assign(console, originals);
      this.clear();
    }
  }
}
