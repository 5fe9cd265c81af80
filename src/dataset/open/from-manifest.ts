// A dataset as its manifest describes it.
import { join } from "node:path";
import { VocabularyError } from "../../../encoders/core/errors.js";
import { DatasetError } from "../../manifest/errors.js";
import { manifestName } from "../../manifest/file-names.js";
import { hashRange } from "../../manifest/fingerprints.js";
import { shardsOf, type FeatureInfo, type Manifest } from "../../manifest/manifest.js";
import { loadEncoder } from "../../tokenizers/vocabulary.js";
import { isBuiltInCode } from "../../problem/loading/origin.js";
import { unlessMissing } from "../../support/files.js";
import { REAL_VIEW, classView, textView } from "./feature-views.js";
import { isPack, unpack } from "./packing.js";
import { fileStamp } from "../read/shards.js";
import { aliasesOf, listed, missingShard, shardsIn, type Place } from "./shard-sets.js";
import type { Fault, FeatureView, StoredDataset, StoredVocabulary } from "./stored-dataset.js";

export function fromManifest(place: Place, manifest: Manifest): StoredDataset {
  const { folder, problem } = place;
  const splits = manifest.splits.map(({ split, shards }) => ({
    name: split,
    aliases: aliasesOf(split),
    shards: shards.map(({ file, ...stated }) => ({
      ...stated,
      path: join(folder, file),
      stamp: fileStamp(join(folder, file)),
    })),
  }));
  const faults = splits
    .flatMap(({ shards }) => shards)
    .filter(({ stamp }) => stamp === undefined)
    .map(({ path }) => missingShard(path));
  faults.push(...strayShards(place, manifest));

  const textOf = (fact: unknown): string | undefined => (typeof fact === "string" ? fact : undefined);
  return {
    name: problem,
    folder,
    description: manifest.description,
    license: textOf(manifest.license),
    citation: textOf(manifest.citation),
    homepage: textOf(manifest.homepage),
    splits,
    isBuiltInsOutput: isBuiltInCode(manifest.recipe.code),
    dropped: manifest.dropped,
    notes: [],
    faults,
    ...contentsOf(place, manifest, faults),
  };
}

type VocabularyPlace = Pick<Place, "folder" | "vocabFile">;

/** What a text problem's records mean, in either layout. */
export function contentsOf(
  place: VocabularyPlace,
  manifest: Manifest,
  faults: Fault[],
): Pick<StoredDataset, "features" | "vocabulary" | "isPacked" | "unpack"> {
  const vocabulary = vocabularyOf(place, manifest, faults);
  const viewOf = (info: FeatureInfo): FeatureView => {
    if (info.type === "text") return { ...textView(vocabulary?.encoder), idLimit: manifest.vocabulary?.size };
    return info.type === "class" ? classView(info.labels) : REAL_VIEW;
  };
  const isPacked = manifest.recipe.settings.packedLength !== undefined;
  return {
    features: new Map(Object.entries(manifest.features).map(([name, info]) => [name, viewOf(info)])),
    vocabulary,
    isPacked,
    unpack: (record) => (isPacked && isPack(record) ? unpack(record) : [record]),
  };
}

/** A trainer that reads `<problem>-train*` would take these in. */
function strayShards(place: Place, manifest: Manifest): Fault[] {
  const own = new Set(shardsOf(manifest).map(({ file }) => file));
  const strays = shardsIn(place).flatMap(({ file }) => (own.has(file) ? [] : file));
  if (strays.length === 0) return [];
  const error = new DatasetError(
    `${place.folder} mixes the shards of two runs: ${manifestName(place.problem)} does not list ${listed(strays)}. ` +
      "Move those away, or generate the data again with --force.",
  );
  return [{ file: join(place.folder, strays[0]), error }];
}

function vocabularyOf(
  { folder, vocabFile }: VocabularyPlace,
  manifest: Manifest,
  faults: Fault[],
): StoredVocabulary | undefined {
  const info = manifest.vocabulary;
  if (!info) return undefined;
  const path = vocabFile ?? join(folder, info.file ?? "");
  const refuse = (error: Fault["error"]): undefined => void faults.push({ file: path, error });
  if (info.file !== undefined) {
    const hash = unlessMissing(() => hashRange(path));
    const advice = "Restore it, name a copy with --vocab=FILE, or generate the data again.";
    if (hash === undefined) return refuse(new DatasetError(`The vocabulary ${path} is missing. ${advice}`));
    if (hash !== (info.sha256 ?? hash)) {
      const problem =
        "is not the vocabulary that the shards were encoded with: its SHA-256 differs from the manifest's";
      return refuse(new DatasetError(`${path} ${problem}. ${advice}`));
    }
  }
  try {
    const { approxVocabSize } = manifest.recipe.settings;
    const targetSize = typeof approxVocabSize === "number" ? approxVocabSize : undefined;
    return { ...info, encoder: loadEncoder(info, path), targetSize };
  } catch (error) {
    if (error instanceof VocabularyError) return refuse(error);
    throw error;
  }
}
