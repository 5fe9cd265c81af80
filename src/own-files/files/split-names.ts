// Which split a file belongs to, by its own name or by that of a folder above it.
//
//   data/train-00000-of-00002.parquet    aclImdb/test/pos/1.txt    wiki.valid.raw
import { formatByExtension } from "../../sources/files/formats.js";
import { joinPath } from "../../storage/paths.js";
import type { SplitName } from "../description.js";
import { commonFolder, stepsFrom } from "./listing.js";

const SPLIT_WORDS = new Map<string, SplitName>([
  ...["train", "training"].map((word) => [word, "train"] as const),
  // CoNLL-2003 calls its development set "testa".
  ...["validation", "valid", "val", "dev", "devel", "eval", "testa"].map((word) => [word, "eval"] as const),
  ...["test", "testing", "testb"].map((word) => [word, "test"] as const),
]);

/** With more plain texts than this that name no split, `train.txt` is likely to be about railways. */
const FEW_OTHER_TEXTS = 8;

/** A file or folder whose name has a word for a split. */
interface Naming {
  split: SplitName;
  path: string;
  isFolder: boolean;
  /** Whether the word is all of the name, but for numbers and extensions. */
  isWholeName: boolean;
  /** The name's other words, which `imdb_train.csv` and `imdb_test.csv` have in common. */
  otherWords: string;
}

export interface NamedSplit {
  paths: string[];
  /** The files and folders whose names gave the split. */
  namedBy: string[];
  /** Set if one folder holds the whole split and nothing else. */
  folder?: string;
}

export type SplitsByName =
  | { isSplit: true; splits: Partial<Record<SplitName, NamedSplit>>; unnamed: string[] }
  /** `doubtful` are names of an eval or test split, which were not taken as such. */
  | { isSplit: false; doubtful: string[] };

/** Only the names below the folder that all the files share count, so `test/*.txt` alone is not split. */
export function splitByNames(paths: readonly string[]): SplitsByName {
  const root = commonFolder(paths);
  const namings = trustedNamings(new Map(paths.map((path) => [path, namingOf(root, path)])));
  const named = [...namings.values()];
  const heldOut = named.filter(({ split }) => split !== "train");
  if (heldOut.length === 0) return { isSplit: false, doubtful: [] };

  const unnamed = paths.filter((path) => !namings.has(path));
  const isText = paths.every((path) => (formatByExtension(path) ?? "text") === "text");
  const hasTrain = heldOut.length < named.length;
  // Where nothing is called train, a folder of texts called "dev" may be a class, and "src/test.py" is no split.
  const isBesideTheRest = ({ path, isFolder }: Naming): boolean => !isFolder && stepsFrom(root, path).length === 1;
  const isSplit = hasTrain
    ? !isText || unnamed.length <= Math.max(FEW_OTHER_TEXTS, named.length)
    : unnamed.length > 0 && (!isText || heldOut.every(isBesideTheRest));
  if (!isSplit) {
    const isAllOneSplit = unnamed.length === 0 && heldOut.every(({ split }) => split === named[0].split);
    return { isSplit, doubtful: isAllOneSplit ? [] : [...new Set(heldOut.map(({ path }) => path))] };
  }

  const splits = { train: filesOf("train", namings), eval: filesOf("eval", namings), test: filesOf("test", namings) };
  if (hasTrain) return { isSplit, splits, unnamed };
  return { isSplit, splits: { ...splits, train: { paths: unnamed, namedBy: unnamed } }, unnamed: [] };
}

function filesOf(split: SplitName, namings: Map<string, Naming>): NamedSplit | undefined {
  const entries = [...namings].filter(([, naming]) => naming.split === split);
  if (entries.length === 0) return undefined;
  const namedBy = [...new Set(entries.map(([, naming]) => naming.path))];
  const isOneFolder = namedBy.length === 1 && entries[0][1].isFolder;
  return { paths: entries.map(([path]) => path), namedBy, folder: isOneFolder ? namedBy[0] : undefined };
}

/** A word among others, as in `the_last_train.txt`, counts if every file has one, or if two names differ only in it. */
function trustedNamings(all: Map<string, Naming | undefined>): Map<string, Naming> {
  const entries = [...all].filter((entry): entry is [string, Naming] => entry[1] !== undefined);
  const namings = entries.map(([, naming]) => naming);
  const besideTrain = new Set(namings.filter(({ split }) => split === "train").map(({ otherWords }) => otherWords));
  const hasTwins = namings.some(({ split, otherWords }) => split !== "train" && besideTrain.has(otherWords));
  const trustsAll = hasTwins || entries.length === all.size;
  return new Map(entries.filter(([, naming]) => trustsAll || naming.isWholeName));
}

/** The outermost name on the way to a file that has the word for just one split. */
function namingOf(root: string, file: string): Naming | undefined {
  const steps = stepsFrom(root, file);
  for (const [depth, name] of steps.entries()) {
    const words = wordsOf(name);
    const splits = new Set(words.flatMap((word) => SPLIT_WORDS.get(word) ?? []));
    if (splits.size !== 1) continue;
    const stem = wordsOf(name.split(".")[0]).filter((word) => word !== "of" && word !== "split");
    return {
      split: [...splits][0],
      path: joinPath(root, ...steps.slice(0, depth + 1)),
      isFolder: depth < steps.length - 1,
      isWholeName: stem.length === 1 && SPLIT_WORDS.has(stem[0]),
      otherWords: words.map((word) => (SPLIT_WORDS.has(word) ? "*" : word)).join(" "),
    };
  }
  return undefined;
}

/** `NewsTrain_02.csv` has "news", "train" and "csv". */
function wordsOf(name: string): string[] {
  const spaced = name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ");
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}
