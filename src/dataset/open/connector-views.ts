// What the tools show of a dataset that has feature connectors.
import type { FeatureConnector, FeatureLeaf } from "../../features/connector.js";
import { ClassLabel, TensorInfo, Text, type NdArray } from "../../features/index.js";
import { toRows } from "../../features/tensors/tensor-info.js";
import { MAX_ITEMS } from "../../features/views.js";
import type { Feature } from "../../records/example.js";
import { RAW_VIEW, REAL_VIEW, classView } from "./feature-views.js";
import type { DecodedExample, DecodedValue, FeatureView } from "./stored-dataset.js";

/** Counts the bytes that start a character. */
function characters({ kind, values }: Feature): number {
  let count = 0;
  if (kind === "bytes")
    for (const text of values) for (let at = 0; at < text.length; at++) count += Number((text[at] & 0xc0) !== 0x80);
  return count;
}

function viewOf({ feature, sequenceRank }: FeatureLeaf): FeatureView {
  const ids = feature.idRange && { leastId: feature.idRange.min, idLimit: feature.idRange.max + 1 };
  if (sequenceRank > 0) return { ...RAW_VIEW, ...ids };
  if (feature instanceof ClassLabel) return { ...classView(feature.numClasses ? feature.names : undefined), ...ids };
  const [info, stored] = [feature.getTensorInfo(), feature.getSerializedInfo()];
  const summary = String(feature);
  if (!(info instanceof TensorInfo) || !(stored instanceof TensorInfo)) return { ...RAW_VIEW, summary };
  if (stored.shape.includes(null)) return { ...RAW_VIEW, ...ids };
  if (info.shape.length > 0 || info.dtype === "bytes") return { ...RAW_VIEW, summary };
  if (info.dtype === "string") return { ...RAW_VIEW, length: characters };
  return { ...(stored.dtype === info.dtype ? REAL_VIEW : RAW_VIEW), summary };
}

/** By the names that the values are stored under. */
export function connectorViews(connector: FeatureConnector): Map<string, FeatureView> {
  return new Map(
    connector
      .leaves()
      .map((leaf) => [leaf.path.join("/") + (leaf.sequenceRank > 1 ? "/ragged_flat_values" : ""), viewOf(leaf)]),
  );
}

const valueAt = (example: unknown, path: string[]): unknown =>
  path.reduce((value, key) => (value as Record<string, unknown>)[key], example);

function textOf(feature: FeatureConnector, value: unknown, rank: number): string {
  if (rank === 0) return feature.toText(value);
  const items = toRows(feature.getTensorInfo(), value);
  const more = items.length > MAX_ITEMS ? [`and ${items.length - MAX_ITEMS} more`] : [];
  return `[${[...items.slice(0, MAX_ITEMS).map((item) => textOf(feature, item, rank - 1)), ...more].join(", ")}]`;
}

/** A line of text for each feature of a decoded example. */
export function textRows(connector: FeatureConnector, example: unknown): [string, string][] {
  return connector
    .leaves()
    .map(({ path, feature, sequenceRank }) => [path.join("/"), textOf(feature, valueAt(example, path), sequenceRank)]);
}

function readable(feature: FeatureConnector, value: unknown, rank: number): DecodedValue {
  if (rank > 0) return toRows(feature.getTensorInfo(), value).map((item) => readable(feature, item, rank - 1));
  if (feature instanceof ClassLabel && feature.numClasses && (value as number) >= 0)
    return feature.int2str(value as number);
  if (feature instanceof Text && feature.encoder) return feature.ints2str(value as NdArray<"int32">);
  if (typeof value === "number" && feature.dtype === "float32")
    return REAL_VIEW.decode({ kind: "float", values: [value] });
  return typeof value === "bigint" ? value : (feature.toJsonValue(value) as DecodedValue);
}

/** A decoded example, nested as it is, with classes as names and ids as text. */
export function readableExample(connector: FeatureConnector, example: unknown): DecodedExample {
  const root = Object.create(null) as DecodedExample;
  for (const { path, feature, sequenceRank } of connector.leaves()) {
    const value = readable(feature, valueAt(example, path), sequenceRank);
    if (path.length === 0) return value as DecodedExample;
    let parent = root;
    for (const key of path.slice(0, -1)) {
      parent[key] ??= Object.create(null) as DecodedExample;
      parent = parent[key] as DecodedExample;
    }
    parent[path.at(-1)!] = value;
  }
  return root;
}
