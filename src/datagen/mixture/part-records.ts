// Makes a part's stored records into the mixture's work records.
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import { shardFormat } from "../../formats/formats.js";
import { LOSS_MASK } from "../../formats/shard-format.js";
import { FeatureHead, ValueType, WorkRecordWriter, typeForIds } from "../../formats/work-records.js";
import { VocabType } from "../../manifest/constants.js";
import type { Definition } from "../../problem/definition.js";
import type { MixtureDefinition } from "../../problem/mixtures/definition.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { Example } from "../../records/example.js";
import { RecordError } from "../../records/framing.js";
import { hasMask } from "./features.js";
import { featuresOfPart } from "./part-data.js";
import { sequenceMaker, type SequenceMaker } from "./sequences.js";

/** In the vocabulary of characters. */
const DIGIT_ZERO_ID = 50;
const DIGITS = 10;

type IdLists = Record<string, readonly number[]>;

const packFeaturesOf = (name: string): string[] => [`${name}_position`, `${name}_segmentation`];

/** The mixture's features that are lists of whole numbers, with the type that each has in a work record. */
function listTypesOf({ mixture, format }: Definition, { vocabulary }: StoredDataset): Map<string, ValueType> {
  const { features, packs, taskIds } = mixture!;
  const idType = typeForIds((vocabulary?.size ?? 0) + (taskIds?.tokens.length ?? 0));
  const marksPacks = packs !== undefined && !shardFormat(format).hasBarePacks;
  const types = new Map<string, ValueType>();
  for (const [name, feature] of Object.entries(features)) {
    if (feature.type === "class") types.set(name, typeForIds(feature.labels.length));
    if (feature.type !== "text") continue;
    types.set(name, idType);
    if (marksPacks) for (const companion of packFeaturesOf(name)) types.set(companion, ValueType.INT32);
  }
  if (hasMask(features)) types.set(LOSS_MASK, ValueType.UINT16);
  if (marksPacks && packs.hasPlaceholder) types.set("inputs", idType);
  return types;
}

/** Undefined if the part's examples stay as they are. */
function sequenceMakerFor(
  { features, taskIds, info }: MixtureDefinition,
  part: number,
  dataset: StoredDataset,
): SequenceMaker | undefined {
  const own = featuresOfPart(dataset);
  if (!taskIds && hasMask(features) === hasMask(own)) return undefined;
  const { type, size, tokenizer } = dataset.vocabulary!;
  const classes = own.targets.type === "class" ? own.targets.labels.length : undefined;
  // Tensor2Tensor spells a class as a digit if the vocabulary is of characters.
  const isDigit = type === VocabType.CHARACTER && classes !== undefined && classes <= DIGITS;
  return sequenceMaker({
    ...taskIds,
    framing: tokenizer.framing("one"),
    taskId: info.parts[part].taskId,
    firstClassId: classes && (isDigit ? DIGIT_ZERO_ID : size + info.parts.length),
  });
}

export class PartRecordWriter {
  readonly record = new ByteBuffer();
  /** The features that the part's records have had and its manifest does not list. They are left out. */
  readonly unlisted = new Set<string>();
  private readonly writer = new WorkRecordWriter(this.record);
  /** The mixture's features that are lists of whole numbers, sorted by name as in any shard. */
  private readonly heads: [name: string, head: FeatureHead][];
  private readonly otherFeatures: string[];
  /** For each text or class of the part, the number that its values are below. */
  private readonly limits = new Map<string, number>();
  /** For each class feature, the mixture's number for each of the part's. */
  private readonly classNumbers = new Map<string, number[]>();
  private readonly known: Set<string>;
  private readonly makeSequence: SequenceMaker | undefined;
  private readonly hasPlaceholder: boolean;

  constructor(
    definition: Definition,
    part: number,
    private readonly dataset: StoredDataset,
  ) {
    const { features, packs } = definition.mixture!;
    const own = featuresOfPart(dataset);
    const types = listTypesOf(definition, dataset);
    this.heads = [...types.keys()].sort().map((name) => [name, new FeatureHead(name, types.get(name)!)]);
    this.otherFeatures = Object.keys(features).filter((name) => !types.has(name));
    this.hasPlaceholder = types.has("inputs") && !features.inputs;
    this.makeSequence = sequenceMakerFor(definition.mixture!, part, dataset);

    for (const [name, feature] of Object.entries(own)) {
      if (feature.type === "text") this.limits.set(name, dataset.vocabulary!.size);
      if (feature.type !== "class") continue;
      this.limits.set(name, feature.labels.length);
      const joined = features[name];
      if (joined?.type !== "class") continue;
      const numbers = new Map(joined.labels.map((label, number) => [label, number]));
      this.classNumbers.set(
        name,
        feature.labels.map((label) => numbers.get(label)!),
      );
    }
    const ofPacks = packs ? ["inputs", ...Object.keys(own).flatMap(packFeaturesOf)] : [];
    this.known = new Set([...Object.keys(own), LOSS_MASK, ...ofPacks]);
  }

  /** Puts the mixture's record for a stored one into `record`. */
  write(stored: Example): void {
    const example = this.dataset.rearrange?.(stored) ?? stored;
    for (const [name, limit] of this.limits) checkIds(example, name, limit);
    const lists: IdLists = {};
    for (const name in example) {
      if (this.known.has(name)) lists[name] = example[name].values as number[];
      else this.unlisted.add(name);
    }
    if (this.hasPlaceholder) lists.inputs = [0];
    for (const [name, numbers] of this.classNumbers) lists[name] = lists[name].map((label) => numbers[label]);
    if (this.makeSequence) Object.assign(lists, this.makeSequence(lists.inputs, lists.targets, lists[LOSS_MASK]));

    const { writer, otherFeatures } = this;
    this.record.length = 0;
    writer.begin();
    for (const [name, head] of this.heads) {
      if (!lists[name]) throw missing(name);
      writer.beginFeature(head);
      for (const id of lists[name]) writer.putId(id);
      writer.endFeature();
    }
    const others = otherFeatures.filter((name) => example[name]).map((name) => [name, example[name]]);
    if (others.length > 0) writer.putFeatures(Object.fromEntries(others));
    writer.end();
  }

  /** The size of the record that `write` makes, or 0 for one that it refuses. Reading the part proper reports that. */
  sizeOf(stored: Example): number {
    try {
      this.write(stored);
      return this.record.length;
    } catch (error) {
      if (error instanceof RecordError) return 0;
      throw error;
    }
  }
}

const missing = (name: string): RecordError => new RecordError(`the example has no ${name} of whole numbers.`);

/** A work record has no room for an id beyond the vocabulary, and would hold another in its place. */
function checkIds(example: Example, name: string, limit: number): void {
  const feature = example[name];
  if (!feature || (feature.kind !== "int64" && feature.values.length > 0)) throw missing(name);
  for (const id of feature.values as number[]) {
    if (id >= 0 && id < limit) continue;
    throw new RecordError(
      `${name} has the value ${id}, and its values go from 0 to ${limit - 1}. Is it the right vocabulary?`,
    );
  }
}
