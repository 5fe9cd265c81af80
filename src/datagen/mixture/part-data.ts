// What a mixture needs to know of a part that is in the data folder.
import { openDataset } from "../../dataset/open/open.js";
import type { StoredDataset, StoredSplit } from "../../dataset/open/stored-dataset.js";
import { shardLengths } from "../../dataset/read/shard-ranges.js";
import { assertPresent, splitBytes } from "../../dataset/read/shards.js";
import { DatasetSplit } from "../../manifest/constants.js";
import { readManifest, type FeatureInfo } from "../../manifest/manifest.js";
import { parseProblemName } from "../../manifest/problem-names.js";
import type { Definition } from "../../problem/definition.js";
import type { Field } from "../../problem/fields.js";
import { mixtureError } from "../../problem/mixtures/checks.js";
import type { MixtureShape, PartSource } from "../../problem/mixtures/definition.js";
import { storedFeatures } from "../../problem/stored-features.js";
import { shardFormat } from "../../formats/formats.js";
import { hashFile } from "../../storage/files.js";
import { plural } from "../../support/format.js";
import { sha256 } from "../../support/hash.js";
import type { RunOptions } from "../options.js";
import type { PartShape } from "./features.js";
import { identityOf } from "./shared-tokenizer.js";

/** A part that has been opened. `name` is the one that the mixture knows it by. */
export interface OpenPart extends Pick<PartSource, "folder" | "dataName"> {
  name: string;
  dataset: StoredDataset;
  shape: PartShape;
}

type PackSettings = Partial<Pick<Definition["settings"], "packedLength" | "packedSpacing" | "packing">>;

function packsOf({ packedLength, packedSpacing = 0, packing = "t2t" }: PackSettings): MixtureShape["packs"] {
  if (packedLength === undefined) return undefined;
  return { length: packedLength, spacing: packedSpacing, hasPlaceholder: packing === "t2t" };
}

export function shapeOfProblem(definition: Definition): PartShape {
  const { name, fields, settings, format } = definition;
  const { hasBarePacks = false } = shardFormat(format);
  return { name, features: storedFeatures(definition), fields, packs: packsOf(settings), hasBarePacks };
}

/** The features as the dataset is read, which for `_rev` and `_copy` is not as they are stored. */
export function featuresOfPart({ features: views, schema }: StoredDataset): Record<string, FeatureInfo> {
  const entries = [...views].flatMap(([name, { kind, labels }]): [string, FeatureInfo][] => {
    const stated: FeatureInfo | undefined = schema.features[name];
    if (kind === "class") return labels ? [[name, { type: "class", labels: [...labels] }]] : [];
    if (kind === "text") return [[name, stated?.type === "text" ? stated : { type: "text" }]];
    return stated && stated.type !== "text" ? [[name, stated]] : [];
  });
  return Object.fromEntries(entries);
}

export function notATextProblem(mixture: string, part: string): Error {
  return mixtureError(
    mixture,
    `${part} is no text problem, and only those can be mixed. Make one of its text, with --from or a class`,
  );
}

export function preprocessedPart(mixture: string, part: string): Error {
  return mixtureError(
    mixture,
    `${part} has a preprocessExample, which a mixture of its shards would skip. Do that work in its generator`,
  );
}

function hasOwnEncoders({ vocabulary, featureVocabularies, features }: StoredDataset): boolean {
  return Boolean(featureVocabularies ?? vocabulary?.needsCode) || [...features.values()].some(({ isLabel }) => isLabel);
}

export function openPart(mixture: string, name: string, place: Pick<PartSource, "folder" | "dataName">): OpenPart {
  const dataset = openDataset(place.folder, place.dataName);
  if (dataset.preprocessedBy !== undefined) throw preprocessedPart(mixture, name);
  if (hasOwnEncoders(dataset)) {
    throw mixtureError(
      mixture,
      `${name} has a vocabulary for each feature, or one that needs its code, and a mixture has one tokenizer. ` +
        "Generate it with --tokenizer",
    );
  }
  const { base } = parseProblemName(dataset.name);
  const manifest = readManifest(dataset.folder, dataset.tfds?.name ?? base);
  const features = featuresOfPart(dataset);
  if (dataset.connector || Object.keys(features).length === 0) throw notATextProblem(mixture, name);
  const isGuessable = dataset.vocabulary && !dataset.isPacked && dataset.features.size === Object.keys(features).length;
  if (!manifest && !isGuessable) {
    throw mixtureError(
      mixture,
      `${name} has no manifest, and such shards can be mixed only if they hold nothing but text, are not packed, and ` +
        `have their vocabulary beside them as vocab.${base}.SIZE.subwords. Generate it again with t2t-datagen`,
    );
  }
  dataset.splits.forEach(({ shards }) => shards.forEach(assertPresent));
  const settings = manifest?.recipe.settings ?? {};
  const fields = dataset.rearrange ? [] : ((settings.fields ?? []) as Field[]);
  const { hasBarePacks = false } = dataset.format;
  return { name, ...place, dataset, shape: { name, features, fields, packs: packsOf(settings), hasBarePacks } };
}

export function splitOfPart({ splits }: StoredDataset, split: DatasetSplit): StoredSplit | undefined {
  return splits.find(({ name, aliases }) => name === split || aliases?.includes(split));
}

/** Shards that no manifest describes are counted and hashed here. */
export function sourceOf({ folder, dataName, dataset, shape }: OpenPart, { maxRecordBytes }: RunOptions): PartSource {
  const splits: PartSource["splits"] = {};
  for (const kind of Object.values(DatasetSplit)) {
    const split = splitOfPart(dataset, kind);
    if (!split) continue;
    const lengths = shardLengths(dataset, split, { maxRecordBytes });
    splits[kind] = split.shards.map((shard, index) => ({
      examples: lengths[index],
      bytes: splitBytes({ ...split, shards: [shard] }),
      sha256: shard.sha256 ?? hashFile(shard.path),
    }));
  }
  const others = dataset.splits.flatMap(({ shards }) => shards.flatMap(({ otherFiles = [] }) => otherFiles));
  const content = [splits, others.map((file) => file.sha256), shape.features, identityOf(dataset.vocabulary)];
  const examples = Object.values(splits)
    .flat()
    .reduce((sum, shard) => sum + shard.examples, 0);
  return {
    folder,
    dataName,
    version: `${plural(examples, "example")}, ${sha256(JSON.stringify(content)).slice(0, 16)}`,
    splits,
  };
}
