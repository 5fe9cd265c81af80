// Whether a run may write its vocabulary file, or must use the one that is there.
import { join } from "node:path";
import { VocabType } from "../../manifest/constants.js";
import type { Definition } from "../../problem/definition.js";
import { unlessMissing } from "../../support/files.js";
import { hashRange } from "../../manifest/fingerprints.js";
import { otherManifests, type Manifest, type VocabularyInfo } from "../../manifest/manifest.js";
import type { RunOptions } from "../options.js";

export interface VocabularyClaim {
  origin: NonNullable<VocabularyInfo["origin"]>;
  /** The hash of the file that was there when the run began. */
  existing?: string;
}

export function hashIfPresent(path: string): string | undefined {
  return unlessMissing(() => hashRange(path));
}

export function claimVocabulary(
  { name, vocabulary, tfds }: Definition,
  previous: Manifest | undefined,
  { dataDir, force }: RunOptions,
): VocabularyClaim | undefined {
  if (!vocabulary || vocabulary.vocabType === VocabType.CHARACTER) return undefined;
  const { vocabFilename, owner } = vocabulary;
  const existing = hashIfPresent(join(dataDir, vocabFilename));
  if (existing === undefined) return { origin: "built" };
  // A dataset with a folder of its own takes a copy. The one from its flat twin may be stale, and is left aside.
  if (tfds) {
    const isTwins = otherManifests(dataDir, "").some(
      (other) => other.problem === name && other.vocabulary?.origin === "built",
    );
    return { origin: isTwins ? "built" : "found", existing };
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
