// `t2t gutenberg get | strip | search | index`.
import type { Argv, CommandModule } from "yargs";
import type { Condition, MetadataOptions } from "../../gutenberg/index.js";
import { InputError, UsageError } from "../../support/errors.js";
import { formatBytes, formatCount, plural } from "../../support/format.js";
import { repeatableFlag, switchFlag, textFlag, wholeNumberFlag } from "../command.js";
import { jsonLine, print, printable, tell, writeOut } from "../output.js";

const load = (): Promise<typeof import("../../gutenberg/index.js")> => import("../../gutenberg/index.js");

const PLACE_FLAGS = {
  cache_dir: textFlag("Where books and the index are kept. Default: t2t-ts/gutenberg in your cache folder"),
  index: textFlag("The index file. Default: GUTENBERG_INDEX, then catalogue.index in --cache_dir"),
};
const MIRROR_FLAGS = {
  gutenberg_mirror: textFlag("A URL or folder. Default: GUTENBERG_MIRROR, then public mirrors"),
  offline: switchFlag("Use only the cache and folders"),
};
const TEXT_FLAGS = {
  remove_notes: switchFlag("Also remove producers' credits and transcribers' notes"),
  out: { ...textFlag("A file to write, in UTF-8. Default: stdout"), alias: "o" },
};
const WORD_FLAGS = {
  title: repeatableFlag("Words in the title"),
  author: repeatableFlag("Words in an author's name"),
  subject: repeatableFlag("Words in the subjects"),
  bookshelf: repeatableFlag("Words in the bookshelves"),
  rights: repeatableFlag("Words in the statement of rights"),
  issued: repeatableFlag("Part of the release date, such as 2004-07"),
  formaturi: repeatableFlag("Part of a file's URL"),
};
const CODE_FLAGS = {
  language: repeatableFlag("A language code, such as de"),
  type: repeatableFlag("A type, such as Text or Sound"),
};
const FEATURES = Object.keys({ ...WORD_FLAGS, ...CODE_FLAGS }) as (keyof typeof WORD_FLAGS | keyof typeof CODE_FLAGS)[];

const PROGRESS_EVERY_MS = { terminal: 200, log: 10_000 };
const BAD_RECORDS_SHOWN = 10;

function placesOf(flags: {
  gutenberg_mirror?: string;
  cache_dir?: string;
  index?: string;
  offline?: boolean;
}): MetadataOptions {
  return { mirror: flags.gutenberg_mirror, cacheDir: flags.cache_dir, index: flags.index, offline: flags.offline };
}

/** A pipe or a file gets the text as it is; a terminal gets nothing that could control it. */
async function writeText(content: string, output: string | undefined): Promise<void> {
  if (output !== undefined) {
    const [{ mkdirSync }, { dirname }] = await Promise.all([import("node:fs"), import("node:path")]);
    const { resolvePath, writeFileAtomic } = await import("../../support/files.js");
    mkdirSync(dirname(resolvePath(output)), { recursive: true });
    writeFileAtomic(resolvePath(output), content);
  } else if (process.stdout.isTTY) {
    await writeOut(content.replace(/\r\n/g, "\n").replace(/[^\n\t]+/g, printable));
  } else {
    await writeOut(content);
  }
}

async function describeBook(
  id: number,
  features: string[],
  places: MetadataOptions,
): Promise<Record<string, string[]>> {
  const { getMetadata } = await load();
  const values: Record<string, string[]> = {};
  for (const feature of features) values[feature] = [...(await getMetadata(feature, id, places))];
  return values;
}

function addGet(parser: Argv): Argv {
  return parser.command(
    "get <id>",
    "Print a book, or its metadata",
    (get) =>
      get.positional("id", { type: "string", demandOption: true, describe: "The book's number" }).options({
        strip: switchFlag("Remove the header, footer and licence"),
        metadata: switchFlag("Print the book's catalogue record as JSON, in place of its text"),
        ...TEXT_FLAGS,
        ...MIRROR_FLAGS,
        ...PLACE_FLAGS,
      }),
    async (flags) => {
      const { loadEtext, stripHeaders } = await load();
      const id = (await import("../../gutenberg/mirrors.js")).bookNumber(flags.id);
      const strip = flags.strip || flags.remove_notes;
      if (flags.metadata) {
        if (strip) throw new UsageError("--metadata prints no text, so leave out --strip and --remove_notes.");
        const metadata = await describeBook(id, FEATURES, placesOf(flags));
        return writeText(`${jsonLine({ id, ...metadata })}\n`, flags.out);
      }
      const book = await loadEtext(id, placesOf(flags));
      await writeText(strip ? stripHeaders(book, { removeNotes: flags.remove_notes }) : book, flags.out);
    },
  );
}

async function readBook(file: string | undefined): Promise<string> {
  const { createReadStream, statSync } = await import("node:fs");
  const { buffer } = await import("node:stream/consumers");
  const { decodeFile } = await import("../../gutenberg/decode.js");
  const { resolvePath } = await import("../../support/files.js");
  // yargs hands a lone "-" over as an empty string.
  if (!file || file === "-") {
    if (process.stdin.isTTY) throw new UsageError("Name a file, or pipe a book in: t2t gutenberg strip book.txt");
    return decodeFile(await buffer(process.stdin), "stdin");
  }
  if (statSync(resolvePath(file)).isDirectory()) throw new InputError({ file }, "this is a folder. Name one book.");
  return decodeFile(await buffer(createReadStream(resolvePath(file))), file);
}

function addStrip(parser: Argv): Argv {
  return parser.command(
    "strip [file]",
    "Remove the header, footer and licence from a book",
    (strip) => strip.positional("file", { type: "string", describe: "The book. Default: stdin" }).options(TEXT_FLAGS),
    async (flags) => {
      const { stripHeaders } = await load();
      await writeText(stripHeaders(await readBook(flags.file), { removeNotes: flags.remove_notes }), flags.out);
    },
  );
}

function addSearch(parser: Argv): Argv {
  return parser.command(
    "search",
    "List the books that meet every condition",
    {
      ...WORD_FLAGS,
      ...CODE_FLAGS,
      exact: switchFlag("Match whole values, as the catalogue spells them"),
      where: repeatableFlag("FEATURE=VALUE (exact) or FEATURE~PART, also for features of your own"),
      limit: wholeNumberFlag("limit", "The most books to list", 1),
      json: switchFlag("Print a line of JSON for each book"),
      ...PLACE_FLAGS,
    },
    async (flags) => {
      const query = new Map<string, Condition[]>();
      const add = (feature: string, condition: Condition): unknown =>
        query.set(feature, [...(query.get(feature) ?? []), condition]);
      for (const feature of FEATURES) {
        for (const value of flags[feature] ?? []) {
          if (flags.exact || feature in CODE_FLAGS) add(feature, value);
          // Word by word, so that "Mark Twain" finds "Twain, Mark".
          else for (const contains of value.trim().split(/\s+/)) add(feature, { contains });
        }
      }
      for (const condition of flags.where ?? []) {
        const [, feature, operator, value] = /^([^=~]+)([=~])(.*)$/s.exec(condition) ?? [];
        if (!operator) throw new UsageError(`--where takes FEATURE=VALUE or FEATURE~PART, not "${condition}".`);
        add(feature, operator === "=" ? value : { contains: value });
      }
      if (query.size === 0) throw new UsageError("Give a condition, such as --author=Twain --language=en.");

      const { listBooks } = await import("../../gutenberg/metadata.js");
      const books = listBooks(Object.fromEntries(query), ["title", "author", "language"], placesOf(flags));
      const lines = books.slice(0, flags.limit).map(({ id, values }) => {
        const cells = Object.values(values).map((each) => printable(each.join("; ").replace(/\s+/g, " ")));
        return `${flags.json ? jsonLine({ id, ...values }) : [id, ...cells].join("\t")}\n`;
      });
      await writeOut(lines.join(""));
      tell(`Found ${plural(books.length, "book")}.`);
    },
  );
}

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

function addIndex(parser: Argv): Argv {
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

export const gutenbergCommand: CommandModule = {
  command: "gutenberg",
  describe: "Fetch, clean and search Project Gutenberg's books",
  builder: (parser) =>
    [addGet, addStrip, addSearch, addIndex]
      .reduce((commands, add) => add(commands), parser)
      .demandCommand(1, "Name one of get, strip, search and index")
      .recommendCommands(),
  handler: () => {},
};
