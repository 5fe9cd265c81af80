// Where parallel text comes from, and how each format becomes pairs.
import {
  ProblemError,
  readParallelText,
  readTable,
  type ProblemContext,
  type Resource,
  type Text2TextSample,
} from "../../src/api.js";
import { archiveFiles } from "../support/archive-files.js";

/** A URL, a path or a resource. With an `archive`, a path inside it, written with `/`. It may be compressed. */
type SourceFile = string | Resource;

type Archived = {
  /** The URL, path or resource of an archive that holds the files. Default: none. */
  archive?: string | Resource;
};

/** Two files, with a text on each line or in each `<seg>`. */
type TwoFiles = Archived & {
  /** Default: "sgml" if `inputs` ends in `.sgm` or `.sgml`, else "text". */
  format?: "text" | "sgml";
  inputs: SourceFile;
  targets: SourceFile;
};

/** Tab-separated rows, in which quotes are text. */
type TsvFile = Archived & {
  format: "tsv";
  file: SourceFile;
  /** The columns of the inputs and targets, as names or positions from 0. Default: `[0, 1]`. */
  columns?: readonly [string | number, string | number];
  /** Whether the first row is a header. Default: only if a column is chosen by name. */
  header?: boolean;
};

/** A translation memory. */
type TmxFile = Archived & {
  format: "tmx";
  file: SourceFile;
  /** The languages of the inputs and targets. "en" also takes "en-GB", in any case. */
  languages: readonly [string, string];
};

/** One corpus of a `TranslateProblem`. */
export type TranslateSource = TwoFiles | TsvFile | TmxFile;

/** A source whose files are on disk. */
export interface Corpus {
  /** The two files, if they are parallel text. */
  lineFiles?: string[];
  pairs(): AsyncIterable<Text2TextSample>;
}

export async function fetchCorpus(source: TranslateSource, context: ProblemContext): Promise<Corpus> {
  const { downloads } = context;
  const files = filesOf(source);
  const paths = source.archive
    ? await downloads.extract(await archiveFiles(downloads, source.archive, files.map(nameOf)))
    : await downloads.downloadAndExtract(files);
  paths.forEach(context.dependsOn);

  if (source.format === "tsv") {
    const [inputs, targets] = source.columns ?? [0, 1];
    const { header = typeof inputs === "string" || typeof targets === "string" } = source;
    return { pairs: () => readTable(paths, { columns: { inputs, targets }, format: "tsv", quoting: false, header }) };
  }
  if (source.format === "tmx") {
    const { readTmx } = await import("./tmx.js");
    return { pairs: () => readTmx(paths[0], source.languages, context.dropped) };
  }
  if (source.format ? source.format === "sgml" : /\.sgml?(\.(gz|bz2|xz))?$/i.test(nameOf(source.inputs))) {
    const { readSgml } = await import("./sgml.js");
    return { pairs: () => readSgml(paths[0], paths[1]) };
  }
  return { lineFiles: paths, pairs: () => readParallelText(paths[0], paths[1]) };
}

const nameOf = (file: SourceFile): string => (typeof file === "string" ? file : file.url);

/** Problems may be plain JavaScript, so the types prove nothing. */
function filesOf(source: TranslateSource): SourceFile[] {
  const { format = "text", inputs, targets, file, languages } = { ...source } as Record<string, SourceFile | undefined>;
  if ((format === "text" || format === "sgml") && inputs && targets) return [inputs, targets];
  if (format === "tsv" && file) return [file];
  if (format === "tmx" && file && Array.isArray(languages) && languages.length === 2) return [file];
  throw new ProblemError(
    'A source of parallel text is { inputs, targets }, { format: "tsv", file } or { format: "tmx", file, languages }, ' +
      `each with an optional archive. This one has ${Object.keys({ ...source }).join(", ") || "no keys"}, ` +
      `and the format ${JSON.stringify(format)}.`,
  );
}
