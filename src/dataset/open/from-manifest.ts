// A dataset as its manifest describes it.
import { VocabularyError } from "../../../encoders/core/errors.js";
import { shardFormat } from "../../formats/formats.js";
import { DatasetError } from "../../manifest/errors.js";
import { manifestName } from "../../manifest/file-names.js";
import {
  schemaOfManifest,
  shardsOf,
  vocabulariesOf,
  vocabularyFiles,
  type FeatureInfo,
  type Manifest,
  type ShardInfo,
  type StoredFile,
  type VocabularyInfo,
} from "../../manifest/manifest.js";
import { isBuiltInCode } from "../../manifest/recipe-keys.js";
import { hashIfPresent, statusOf } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { loadStoredTokenizer, type StoredVocabulary } from "../../tokenizers/stored.js";
import { RAW_VIEW, REAL_VIEW, classView, columnView, encodedView } from "./feature-views.js";
import { isPack, unpack } from "./packing.js";
import { filesOf, versionOf } from "../read/shards.js";
import { aliasesOf, listed, missingShard, shardsIn, type Place } from "./shard-sets.js";
import type { Fault, FeatureView, ShardFile, StoredDataset, StoredShard } from "./stored-dataset.js";
import { basename } from "node:path";

function storedShard(folder: string, shard: ShardInfo): StoredShard {
  const fileOf = ({ file, bytes, sha256 }: StoredFile): ShardFile => {
    const path = joinPath(folder, file);
    return { path, bytes, sha256, version: versionOf(path) };
  };
  return { ...fileOf(shard), examples: shard.examples, otherFiles: shard.otherFiles?.map(fileOf) };
}

export function fromManifest(place: Place, manifest: Manifest): StoredDataset {
  const { folder, problem } = place;
  const splits = manifest.splits.map(({ split, shards }) => ({
    name: split,
    aliases: aliasesOf(split),
    shards: shards.map((shard) => storedShard(folder, shard)),
  }));
  const faults = splits
    .flatMap(({ shards }) => shards.flatMap(filesOf))
    .filter(({ version }) => version === undefined)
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
    cleaning: manifest.cleaning,
    mixture: manifest.mixture,
    prefixes: prefixesOf(manifest),
    faults,
    ...contentsOf(place, manifest, faults),
  };
}

export const NEEDS_CODE =
  "Some ids are shown as they are, since only the problem's code can decode them. --t2t_usr_dir names its folder.";

type VocabularyPlace = Pick<Place, "folder" | "vocabFile">;

/** What a text problem's records mean, in either layout. */
export function contentsOf(
  place: VocabularyPlace,
  manifest: Manifest,
  faults: Fault[],
): Pick<StoredDataset, "format" | "schema" | "features" | "isPacked" | "unpack" | "notes"> & Partial<StoredDataset> {
  const { featureVocabularies: own, preprocessedBy } = manifest;
  const vocabulary = vocabularyOf(place, manifest.vocabulary, manifest.recipe.settings.approxVocabSize, faults);
  const featureVocabularies = own && vocabulariesByFeature(place, own, faults);
  const viewOf = (name: string, info: FeatureInfo): FeatureView => {
    if (info.type === "text")
      return encodedView(
        vocabulary ?? featureVocabularies?.[name],
        (manifest.vocabulary ?? own?.[name])?.size,
        info.isLabel,
      );
    if (info.type === "list") return { ...RAW_VIEW, list: info };
    if (info.type === "column") return columnView(info.dtype);
    return info.type === "class" ? classView(info.labels) : REAL_VIEW;
  };
  const schema = schemaOfManifest(manifest);
  const format = shardFormat(manifest.format);
  // A bare pack does not say where its examples end, and is read as one.
  const isPacked = schema.packedLength !== undefined && !format.hasBarePacks;
  return {
    format,
    schema,
    features: new Map(Object.entries(manifest.features).map(([name, info]) => [name, viewOf(name, info)])),
    vocabulary,
    featureVocabularies,
    preprocessedBy,
    notes: vocabulariesOf(manifest).some(({ needsCode }) => needsCode === "decode") ? [NEEDS_CODE] : [],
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
  return [{ file: joinPath(place.folder, strays[0]), error }];
}

function vocabulariesByFeature(
  place: VocabularyPlace,
  infos: Record<string, VocabularyInfo>,
  faults: Fault[],
): StoredDataset["featureVocabularies"] {
  if (place.vocabFile !== undefined && statusOf(place.vocabFile)?.kind !== "folder")
    throw new DatasetError(
      `The dataset in ${place.folder} has several vocabularies, so --vocab must name their folder.`,
    );
  const loaded = new Map<string, StoredVocabulary | undefined>();
  const entries = Object.entries(infos).map(([name, info]) => {
    const key = JSON.stringify(info);
    if (!loaded.has(key)) loaded.set(key, vocabularyOf(place, info, undefined, faults));
    return [name, loaded.get(key)];
  });
  return Object.fromEntries(entries);
}

function vocabularyOf(
  { folder, vocabFile }: VocabularyPlace,
  info: VocabularyInfo | undefined,
  approxVocabSize: unknown,
  faults: Fault[],
): StoredVocabulary | undefined {
  if (!info) return undefined;
  const files = vocabularyFiles(info);
  const isFolder = vocabFile !== undefined && statusOf(vocabFile)?.kind === "folder";
  const paths = files.map(({ file }) => (isFolder ? joinPath(vocabFile, basename(file)) : joinPath(folder, file)));
  if (vocabFile !== undefined && !isFolder && paths.length > 0) paths[0] = vocabFile;
  const refuse = (error: Fault["error"], file = paths[0]): undefined => void faults.push({ file, error });
  for (const [index, path] of paths.entries()) {
    const hash = hashIfPresent(path);
    const advice = "Restore it, name a copy with --vocab=FILE, or generate the data again.";
    if (hash === undefined) return refuse(new DatasetError(`The vocabulary ${path} is missing. ${advice}`), path);
    if (hash === (files[index].sha256 ?? hash)) continue;
    const problem = "is not the vocabulary that the shards were encoded with: its SHA-256 differs from the manifest's";
    return refuse(new DatasetError(`${path} ${problem}. ${advice}`), path);
  }
  try {
    const targetSize = typeof approxVocabSize === "number" ? approxVocabSize : undefined;
    return { ...info, tokenizer: loadStoredTokenizer(info, paths), targetSize };
  } catch (error) {
    if (error instanceof VocabularyError) return refuse(error);
    throw error;
  }
}

function prefixesOf({ recipe }: Manifest): Record<string, string> {
  const fields = [recipe.settings.fields].flat() as ({ name?: unknown; prefix?: unknown } | null | undefined)[];
  return Object.fromEntries(
    fields.flatMap((field) => (typeof field?.prefix === "string" ? [[String(field.name), field.prefix]] : [])),
  );
}
