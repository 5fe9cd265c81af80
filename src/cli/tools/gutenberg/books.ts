// `t2t gutenberg get` and `strip`.
import type { Argv } from "yargs";
import type { MetadataOptions } from "../../../gutenberg/index.js";
import { InputError, UsageError } from "../../../support/errors.js";
import { switchFlag, textFlag } from "../../command.js";
import { jsonLine, printable, tell, writeOut } from "../../output.js";
import { FEATURES, MIRROR_FLAGS, PLACE_FLAGS, load, placesOf } from "./flags.js";

const TEXT_FLAGS = {
  remove_notes: switchFlag("Also remove producers' credits and transcribers' notes"),
  out: { ...textFlag("A file to write, in UTF-8. Default: stdout"), alias: "o" },
};

/** A pipe or a file gets the text as it is; a terminal gets nothing that could control it. */
async function writeText(content: string, output: string | undefined): Promise<void> {
  if (output !== undefined) {
    const [{ mkdirSync }, { dirname }] = await Promise.all([import("node:fs"), import("node:path")]);
    const { resolvePath, writeUsersFile } = await import("../../../support/files.js");
    mkdirSync(dirname(resolvePath(output)), { recursive: true });
    writeUsersFile(resolvePath(output), content);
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

export function addGet(parser: Argv): Argv {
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
      const id = (await import("../../../gutenberg/mirrors.js")).bookNumber(flags.id);
      const strip = flags.strip || flags.remove_notes;
      if (flags.metadata) {
        if (strip) throw new UsageError("--metadata prints no text, so leave out --strip and --remove_notes.");
        const metadata = await describeBook(id, FEATURES, placesOf(flags));
        return writeText(`${jsonLine({ id, ...metadata })}\n`, flags.out);
      }
      const book = await loadEtext(id, placesOf(flags));
      await writeText(
        strip ? stripHeaders(book, { removeNotes: flags.remove_notes, onWarning: tell }) : book,
        flags.out,
      );
    },
  );
}

async function readBook(file: string | undefined): Promise<string> {
  const { createReadStream, statSync } = await import("node:fs");
  const { buffer } = await import("node:stream/consumers");
  const { decodeFile } = await import("../../../gutenberg/decode.js");
  const { resolvePath } = await import("../../../support/files.js");
  // yargs hands a lone "-" over as an empty string.
  if (!file || file === "-") {
    if (process.stdin.isTTY) throw new UsageError("Name a file, or pipe a book in: t2t gutenberg strip book.txt");
    return decodeFile(await buffer(process.stdin), "stdin");
  }
  if (statSync(resolvePath(file)).isDirectory()) throw new InputError({ file }, "this is a folder. Name one book.");
  return decodeFile(await buffer(createReadStream(resolvePath(file))), file);
}

export function addStrip(parser: Argv): Argv {
  return parser.command(
    "strip [file]",
    "Remove the header, footer and licence from a book",
    (strip) => strip.positional("file", { type: "string", describe: "The book. Default: stdin" }).options(TEXT_FLAGS),
    async (flags) => {
      const { stripHeaders } = await load();
      const book = await readBook(flags.file);
      await writeText(stripHeaders(book, { removeNotes: flags.remove_notes, onWarning: tell }), flags.out);
    },
  );
}
