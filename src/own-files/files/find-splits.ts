// The files of each split: those that its flag names, else those whose own names say so.
import { UsageError } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import type { BySplit, SplitName } from "../description.js";
import type { OwnFilesFlags } from "../flags.js";
import { showName, showNames } from "../wording.js";
import { listingOf, stepsFrom, type Listing } from "./listing.js";
import { withoutPipes } from "./pipes.js";
import { splitByNames, type NamedSplit } from "./split-names.js";

/** The files of one split, before anyone has looked into them. */
export interface FoundFiles {
  paths: string[];
  /** The other side of parallel files, if a flag gave it. */
  targets?: string[];
  /** Set if the files are all that is in this folder and below it. */
  folder?: string;
  sideFiles: string[];
  /** Whether the user named each of the files on its own. */
  areNamed: boolean;
  /** Whether the files are in an eval or test split for their names, and not because a flag put them there. */
  isGuessed: boolean;
}

const HELD_OUT = ["eval", "test"] as const;
type HeldOut = (typeof HELD_OUT)[number];

export async function findSplits(flags: OwnFilesFlags, notes: string[]): Promise<BySplit<FoundFiles>> {
  const given: Partial<Record<HeldOut, FoundFiles>> = {};
  for (const split of HELD_OUT) {
    const { from, targetsFrom } = flags[split];
    if (!from) continue;
    const inputs = await givenFiles(split, `${split}_from`, await withoutPipes(from, split, flags));
    const targetsPatterns = targetsFrom && (await withoutPipes(targetsFrom, `${split}-targets`, flags));
    const targets = targetsPatterns && (await givenFiles(split, `${split}_targets_from`, targetsPatterns));
    given[split] = { ...inputs, targets: targets?.paths };
  }

  const taken = new Set(Object.values(given).flatMap(({ paths, targets = [] }) => [...paths, ...targets]));
  const { from, targetsFrom } = flags.train;
  const sorter = new SplitSorter(flags, taken, notes);
  const inputs = await sorter.sort(await withoutPipes(from, "train", flags));
  const targets = targetsFrom && (await sorter.sort(await withoutPipes(targetsFrom, "train-targets", flags)));
  const paired = (split: SplitName): FoundFiles | undefined => {
    if (!targets || !(inputs[split] ?? targets[split])) return inputs[split];
    return { ...(inputs[split] ?? joined([])), targets: targets[split]?.paths ?? [] };
  };

  const splits = { train: paired("train")!, eval: given.eval ?? paired("eval"), test: given.test ?? paired("test") };
  for (const split of ["train", ...HELD_OUT] as const) refuseUnpaired(split, splits[split]);
  return splits;
}

function refuseUnpaired(split: SplitName, files: FoundFiles | undefined): void {
  if (!files?.targets || files.targets.length === files.paths.length) return;
  throw new UsageError(
    `There are ${plural(files.paths.length, "file")} of inputs but ${plural(files.targets.length, "file")} of targets ` +
      `for the ${split} split. Each needs a partner.`,
  );
}

function joined(listings: readonly Listing[], isGuessed = false): FoundFiles {
  return {
    paths: listings.flatMap(({ paths }) => paths),
    folder: listings.length === 1 ? listings[0].folder : undefined,
    sideFiles: listings.flatMap(({ sideFiles }) => sideFiles),
    areNamed: listings.every(({ isNamed }) => isNamed),
    isGuessed,
  };
}

/** A glob may have passed over some files in the split's folder, so only a folder's splits are whole folders. */
function listingOfSplit({ paths, folder }: NamedSplit, whole: Listing): Listing {
  return { paths, folder: whole.folder && folder, sideFiles: whole.sideFiles, isNamed: false };
}

/** The files of a flag such as `--eval_from`. Of a folder with several splits, it means that flag's split. */
async function givenFiles(split: HeldOut, flag: string, patterns: string[]): Promise<FoundFiles> {
  const listings: Listing[] = [];
  for (const pattern of patterns) {
    const listing = await listingOf(pattern);
    const byName = splitByNames(listing.paths);
    const wanted = byName.isSplit ? byName.splits[split] : undefined;
    if (byName.isSplit && !wanted) {
      throw new UsageError(`--${flag}: ${pattern} holds several splits, and no ${split} split. Name the files in it.`);
    }
    listings.push(wanted ? listingOfSplit(wanted, listing) : listing);
  }
  return joined(listings);
}

/** Sorts the files of `--from`, or of `--targets_from`, into splits. */
class SplitSorter {
  constructor(
    private readonly flags: OwnFilesFlags,
    /** The files that other flags have put in the eval and test splits. */
    private readonly taken: ReadonlySet<string>,
    private readonly notes: string[],
  ) {}

  async sort(patterns: string[]): Promise<BySplit<FoundFiles>> {
    const sorted: BySplit<Listing>[] = [];
    for (const pattern of patterns) sorted.push(this.sortListing(await listingOf(pattern)));
    const heldOut = (split: HeldOut): FoundFiles | undefined => {
      const listings = sorted.flatMap((each) => each[split] ?? []);
      return listings.length > 0 ? joined(listings, true) : undefined;
    };
    return { train: joined(sorted.map(({ train }) => train)), eval: heldOut("eval"), test: heldOut("test") };
  }

  private sortListing(listing: Listing): BySplit<Listing> {
    const byName = splitByNames(listing.paths);
    if (!byName.isSplit) {
      const train = this.withoutTaken(listing);
      if (byName.doubtful.length > 0 && train === listing) {
        this.notes.push(
          `Taking ${showNames(byName.doubtful)} as training data like the rest. For a split of its own, pass ` +
            "--eval_from or --test_from.",
        );
      }
      return { train };
    }

    const { splits, unnamed } = byName;
    const sorted: BySplit<Listing> = { train: this.withoutTaken(listingOfSplit(splits.train!, listing)) };
    const uses = [`${showNames(splits.train!.namedBy)} for training`];
    for (const split of HELD_OUT) {
      const files = splits[split];
      if (!files?.paths.some((path) => !this.taken.has(path))) continue;
      const flag = this.flagThatGives(split);
      if (flag) this.notes.push(`Leaving out ${showNames(files.namedBy)}, as --${flag} decides the ${split} split.`);
      else {
        sorted[split] = this.withoutTaken(listingOfSplit(files, listing));
        uses.push(`${showNames(files.namedBy)} for ${split}`);
      }
    }
    this.notes.push(`Going by the names: ${uses.join("; ")}. What is named on its own goes where its flag says.`);
    const leftOut = unnamed.filter((path) => !this.taken.has(path));
    if (leftOut.length > 0) {
      this.notes.push(
        `Leaving out ${showNames(leftOut)}, in no split. To train on a file, give it a --from of its own.`,
      );
    }
    return sorted;
  }

  private flagThatGives(split: HeldOut): string | undefined {
    if (this.flags[split].from) return `${split}_from`;
    return this.flags[`${split}Fraction`] === undefined ? undefined : `${split}_fraction`;
  }

  /** A file that another flag names must not also get into a split by way of its folder. */
  private withoutTaken(listing: Listing): Listing {
    const paths = listing.paths.filter((path) => !this.taken.has(path));
    if (paths.length === 0 || paths.length === listing.paths.length) return listing;
    const first = listing.paths.find((path) => this.taken.has(path))!;
    const count = listing.paths.length - paths.length;
    const which = count === 1 ? showName(first) : `${plural(count, "file")}, such as ${showName(first)},`;
    this.notes.push(`Reading ${which} only for --eval_from or --test_from, though --from also leads there.`);
    return { ...listing, paths, folder: keepsSubFoldersWhole(listing, paths) ? listing.folder : undefined };
  }
}

/** Whether each sub-folder of a listing's folder has all of its files among `kept`, or none. */
function keepsSubFoldersWhole({ folder, paths }: Listing, kept: readonly string[]): boolean {
  if (folder === undefined) return false;
  const keptEntries = new Set(kept.map((path) => stepsFrom(folder, path)[0]));
  return paths.filter((path) => keptEntries.has(stepsFrom(folder, path)[0])).length === kept.length;
}
