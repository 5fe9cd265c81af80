// `t2t gutenberg index`.
import type { Argv } from "yargs";
import { formatBytes, formatCount, plural } from "../../../support/format.js";
import { switchFlag } from "../../command.js";
import { jsonLine, print, tell } from "../../output.js";
import { MIRROR_FLAGS, PLACE_FLAGS, load, placesOf } from "./flags.js";

const PROGRESS_EVERY_MS = { terminal: 200, log: 10_000 };
const BAD_RECORDS_SHOWN = 10;

/** Rewrites one line on a terminal, and adds a line now and then elsewhere. */
function progressLine(quiet: boolean | undefined): { show(describe: () => string): void; clear(): void } {
  const isTerminal = process.stderr.isTTY;
  let shownAt = Date.now();
  const clear = (): void => void (isTerminal && !quiet && process.stderr.write("\r\x1b[K"));
  const show = (describe: () => string): void => {
    if (quiet || Date.now() - shownAt < PROGRESS_EVERY_MS[isTerminal ? "terminal" : "log"]) return;
    shownAt = Date.now();
    clear();
    process.stderr.write(describe() + (isTerminal ? "" : "\n"));
  };
  return { show, clear };
}

export function addIndex(parser: Argv): Argv {
  return parser.command(
    "index [catalogue]",
    "Build or update the index that search needs",
    (index) =>
      index
        .positional("catalogue", {
          type: "string",
          describe: "rdf-files.tar.zip or .tar.bz2 (a path or URL), or a folder. Default: the mirror's",
        })
        .options({
          force: switchFlag("Build afresh, and keep nothing of the earlier index"),
          quiet: switchFlag("Show no progress"),
          json: switchFlag("Print the summary as JSON"),
          ...MIRROR_FLAGS,
          ...PLACE_FLAGS,
        }),
    async (flags) => {
      const { buildIndex } = await load();
      const progress = progressLine(flags.quiet);
      let badRecords = 0;
      const summary = await buildIndex({
        ...placesOf(flags),
        catalogue: flags.catalogue,
        force: flags.force,
        onDownload: ({ received, total }) =>
          progress.show(() => `Downloaded ${formatBytes(received)}${total ? ` of ${formatBytes(total)}` : ""}`),
        onProgress: ({ added, updated, unchanged, bad }) =>
          progress.show(() => `Read ${plural(added + updated + unchanged + bad, "record")}`),
        onBadRecord: (error) => {
          if (++badRecords > BAD_RECORDS_SHOWN) return;
          progress.clear();
          tell(`Left out ${error.message}`);
        },
      }).finally(progress.clear);
      if (flags.json) return print(jsonLine(summary));
      const counts = (["added", "updated", "unchanged"] as const).map((key) => `${formatCount(summary[key])} ${key}`);
      const left = `${plural(summary.bad, "bad record")} left out`;
      print(`${summary.index} has ${plural(summary.books, "book")}: ${counts.join(", ")}, ${left}.`);
    },
  );
}
