// Whether a job may build its vocabulary's file, or must use the one that is in the data folder.
import { trainingOf } from "../../../problem/vocabulary-definition.js";
import { DatasetError } from "../../../manifest/errors.js";
import { otherManifests, vocabulariesOf, type Manifest, type VocabularyInfo } from "../../../manifest/manifest.js";
import { hashIfPresent } from "../../../storage/files.js";
import { joinPath } from "../../../storage/paths.js";
import type { Planning } from "../../job/pipeline.js";
import { salvagedOrigin } from "../../publish/damaged-manifest.js";

export interface VocabularyOrigin {
  origin: NonNullable<VocabularyInfo["origin"]>;
  /** The hash of the file that was there when the job began. */
  existing?: string;
  /** See ./stand-in.ts. */
  standIn?: VocabularyInfo;
}

/** Null for a problem with no vocabulary, or with one that is never built. */
export function chooseOrigin(planning: Planning): VocabularyOrigin | null {
  const { vocabulary } = planning.definition;
  if (!trainingOf(vocabulary)) return null;
  return { ...originOfFile(planning, vocabulary!.vocabFilename), standIn: planning.standIn };
}

export function originOfFile({ definition, previous, options }: Planning, vocabFilename: string): VocabularyOrigin {
  const { name, home } = definition;
  const { owner } = definition.vocabulary!;
  const { dataDir, force } = options;
  const entryOf = (manifest: Manifest | undefined): VocabularyInfo | undefined =>
    vocabulariesOf(manifest).find(({ file }) => file === vocabFilename);
  const existing = hashIfPresent(joinPath(dataDir, vocabFilename));
  if (existing === undefined) return { origin: "built" };

  // A dataset with a folder of its own takes a copy of the file. But one that was built for the same problem in the
  // shared folder may be stale, and is left aside.
  if (home.folder !== undefined) {
    const isOwnBuild = otherManifests(dataDir, "").some(
      (other) => other.problem === name && vocabulariesOf(other).some(({ origin }) => origin === "built"),
    );
    return { origin: isOwnBuild ? "built" : "found", existing };
  }

  const builders = [...otherManifests(dataDir, name), ...(previous ? [previous] : [])].filter(
    (manifest) => entryOf(manifest)?.sha256 === existing && entryOf(manifest)!.origin === "built",
  );
  // The owner may replace a file that was built for it. A borrower may replace only what it built, and only until
  // the owner has data that rests on it.
  const mayReplace =
    owner === name
      ? builders.some((builder) => entryOf(builder)!.owner === name)
      : builders.includes(previous!) && !builders.some((builder) => builder.problem === owner);
  if (mayReplace) return { origin: "built", existing };

  const earlier = previous ? entryOf(previous)?.origin : salvagedOrigin(definition, dataDir, existing);
  const wasOurs = (earlier ?? "found") !== "found";
  if (!wasOurs || builders.length > 0) return { origin: "found", existing };
  return { origin: force ? "built" : "edited", existing };
}

/** Someone may have written or removed the file in the data folder while the job ran. */
export function refuseChangedVocabulary(
  used: VocabularyInfo,
  existing: string | undefined,
  dataDir: string,
  advice: string,
): void {
  const path = joinPath(dataDir, used.file!);
  const present = hashIfPresent(path);
  const mayReplace = used.origin === "built" && (present === undefined || present === existing);
  if (present === used.sha256 || mayReplace) return;
  throw new DatasetError(`${path} changed during the run, and the shards were encoded without it. ${advice}`);
}
