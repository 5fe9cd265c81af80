// Whether a job may build its vocabulary's file, or must use the one that is in the data folder.
import { trainingOf } from "../../../problem/vocabulary-definition.js";
import { DatasetError } from "../../../manifest/errors.js";
import { otherManifests, type Manifest, type VocabularyInfo } from "../../../manifest/manifest.js";
import type { Definition } from "../../../problem/definition.js";
import { hashIfPresent } from "../../../storage/files.js";
import { joinPath } from "../../../storage/paths.js";
import type { RunOptions } from "../../options.js";

export interface VocabularyOrigin {
  origin: NonNullable<VocabularyInfo["origin"]>;
  /** The hash of the file that was there when the job began. */
  existing?: string;
}

/** Null for a problem with no vocabulary, or with one that is never built. */
export function chooseOrigin(
  { name, vocabulary, home }: Definition,
  previous: Manifest | undefined,
  { dataDir, force }: RunOptions,
): VocabularyOrigin | null {
  if (!vocabulary || !trainingOf(vocabulary)) return null;
  const { vocabFilename, owner } = vocabulary;
  const existing = hashIfPresent(joinPath(dataDir, vocabFilename));
  if (existing === undefined) return { origin: "built" };

  // A dataset with a folder of its own takes a copy of the file. But one that was built for the same problem in the
  // shared folder may be stale, and is left aside.
  if (home.folder !== undefined) {
    const isOwnBuild = otherManifests(dataDir, "").some(
      (other) => other.problem === name && other.vocabulary?.origin === "built",
    );
    return { origin: isOwnBuild ? "built" : "found", existing };
  }

  const isThisFile = (info?: VocabularyInfo): boolean => info?.file === vocabFilename && info.sha256 === existing;
  const builders = [...otherManifests(dataDir, name), ...(previous ? [previous] : [])].filter(
    ({ vocabulary: info }) => isThisFile(info) && info!.origin === "built",
  );
  // The owner may replace a file that was built for it. A borrower may replace only what it built, and only until
  // the owner has data that rests on it.
  const mayReplace =
    owner === name
      ? builders.some((builder) => builder.vocabulary!.owner === name)
      : builders.includes(previous!) && !builders.some((builder) => builder.problem === owner);
  if (mayReplace) return { origin: "built", existing };

  const wasOurs = previous?.vocabulary?.file === vocabFilename && previous.vocabulary.origin !== "found";
  if (!wasOurs || builders.length > 0) return { origin: "found", existing };
  return { origin: force ? "built" : "edited", existing };
}

/** Someone may have written or removed the file in the data folder while the job ran. */
export function refuseChangedVocabulary(used: VocabularyInfo, { existing }: VocabularyOrigin, dataDir: string): void {
  const path = joinPath(dataDir, used.file!);
  const present = hashIfPresent(path);
  const mayReplace = used.origin === "built" && (present === undefined || present === existing);
  if (present === used.sha256 || mayReplace) return;
  throw new DatasetError(`${path} changed during the run, and the shards were encoded without it. Run again.`);
}
