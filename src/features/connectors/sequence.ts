import { plural } from "../../support/format.js";
import { FeatureConnector, type FeatureLeaf, type FeatureOptions } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import { FeatureError, mapItems, mismatch, within } from "../errors.js";
import {
  mapNamed,
  toFeature,
  type ConnectorOf,
  type FeatureSpec,
  type InputOf,
  type OutputOf,
} from "./features-dict.js";
import { integerSetting, type Json, type JsonObject } from "../stored/json-content.js";
import { isList, isNdArray, toNdArray, unstack, type NdArray } from "../tensors/nd-array.js";
import { checkStorable } from "../stored/stored-field.js";
import {
  TensorInfo,
  flattenInfo,
  isRecord,
  mapInfo,
  mapValues,
  toColumns,
  toRows,
  type Tree,
} from "../tensors/tensor-info.js";
import { MAX_ITEMS } from "../views.js";

/** The options of a `Sequence`. */
export interface SequenceOptions extends FeatureOptions {
  /** The number of items that every example must have. Default: any number. */
  length?: number | null;
}

/** Many values of one feature: a list, or for an object of features, an object of lists. */
export type Listed<T> = unknown extends T
  ? unknown
  : [T] extends [NdArray | Uint8Array | readonly unknown[]]
    ? T[]
    : [T] extends [object]
      ? { [K in keyof T]: Listed<T[K]> }
      : T[];

export type ListInput<T> = (ArrayLike<T> & object) | NdArray | ColumnsInput<T>;
type ColumnsInput<T> = T extends ArrayLike<unknown> | { data: unknown; shape: unknown }
  ? never
  : T extends object
    ? { [K in keyof T]: ListInput<T[K]> }
    : never;

const EXPECTED = "an array, or an object of arrays";

/**
 * A list of another feature, read back as an array. A Sequence of objects is given as a list of objects or as an
 * object of lists, and is read back as an object of lists. `Input` is for a subclass that takes other values.
 */
export class Sequence<
  const F extends FeatureSpec = FeatureConnector,
  Input = ListInput<InputOf<F>>,
> extends FeatureConnector<NoInfer<Input>, Listed<OutputOf<F>>> {
  static override readonly typeName: string = tfdsName("sequence_feature.Sequence");
  /** The connector of one item. */
  readonly feature: ConnectorOf<F>;
  /** The number of items, or null if it is free. */
  readonly length: number | null;
  readonly #item: FeatureConnector;
  readonly #info: Tree<TensorInfo>;
  readonly #stored: Tree<TensorInfo>;

  constructor(feature: F, options: SequenceOptions = {}) {
    super(options);
    if (!isRecord(options)) throw mismatch("options such as { length: 3 }", options);
    const { length = null } = options as SequenceOptions;
    if (length !== null && !(Number.isSafeInteger(length) && length > 0))
      throw mismatch("a whole number above 0 for a Sequence's length", length);
    this.length = length;
    this.feature = toFeature(feature);
    this.#item = this.feature;
    const lengthen = (info: TensorInfo): TensorInfo =>
      new TensorInfo({ dtype: info.dtype, shape: [length, ...info.shape], sequenceRank: info.sequenceRank + 1 });
    this.#info = mapInfo(this.#item.getTensorInfo(), lengthen);
    this.#stored = mapInfo(this.#item.getSerializedInfo(), lengthen);
    const fields = flattenInfo(this.#stored);
    if (fields.length === 0) throw new FeatureError("A Sequence of empty objects cannot be stored. Give it a feature.");
    for (const { path, info } of fields) {
      try {
        checkStorable(info);
      } catch (error) {
        throw within(error, path);
      }
    }
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    const length = integerSetting(content, "length");
    return new Sequence(FeatureConnector.fromJson(content.feature), { length: length === -1 ? null : length });
  }

  override toJsonContent(): JsonObject {
    return { feature: this.#item.toProto(), length: String(this.length ?? -1) };
  }

  getTensorInfo(): Tree<TensorInfo> {
    return this.#info;
  }

  override getSerializedInfo(): Tree<TensorInfo> {
    return this.#stored;
  }

  encodeExample(value: NoInfer<Input>): unknown {
    const items = itemsOf(value);
    if (!items) throw mismatch(EXPECTED, value);
    if (this.length !== null && items.length !== this.length)
      throw new FeatureError(`expected ${plural(this.length, "item")}, but got ${items.length}.`);
    const encoded = mapItems(items, (item) => this.#item.encodeExample(item));
    return toColumns(this.#stored, encoded);
  }

  override decodeExample(encoded: unknown): Listed<OutputOf<F>> {
    return this.#item.decodeBatchExample(encoded) as Listed<OutputOf<F>>;
  }

  override decodeBatchExample(batch: unknown): unknown {
    return this.#item.decodeRaggedExample(batch, 2);
  }

  override decodeRaggedExample(ragged: unknown, rank = 2): unknown {
    return this.#item.decodeRaggedExample(ragged, rank + 1);
  }

  override saveMetadata(folder: string, name?: string): void {
    this.#item.saveMetadata(folder, name);
  }

  override loadMetadata(folder: string, name?: string): void {
    this.#item.loadMetadata(folder, name);
  }

  /** @internal */
  override leaves(): FeatureLeaf[] {
    return this.#item.leaves().map((leaf) => ({ ...leaf, sequenceRank: leaf.sequenceRank + 1 }));
  }

  override toJsonValue(value: Listed<OutputOf<F>>): Json {
    const views = toRows(this.#info, value).map((item) => this.#item.toJsonValue(item));
    return toColumns(this.#info, views) as Json;
  }

  override toText(value: Listed<OutputOf<F>>): string {
    return `[${this.#firstViews(value, (item) => this.#item.toText(item)).join(", ")}]`;
  }

  override toHtml(value: Listed<OutputOf<F>>): string {
    const views = this.#firstViews(value, (item) => this.#item.toHtml(item));
    return `<ul>${views.map((view) => `<li>${view}</li>`).join("")}</ul>`;
  }

  override toString(): string {
    return `Sequence(${this.#item}${this.length === null ? "" : `, length ${this.length}`})`;
  }

  #firstViews(value: unknown, view: (item: unknown) => string): string[] {
    const items = toRows(this.#info, value);
    const views = items.slice(0, MAX_ITEMS).map(view);
    return items.length > MAX_ITEMS ? [...views, `and ${items.length - MAX_ITEMS} more`] : views;
  }
}

/** The items of a list, a tensor or an object of lists. An object with no list in it has no length. */
function itemsOf(value: unknown): ArrayLike<unknown> | undefined {
  if (isList(value)) return value;
  if (isNdArray(value) && value.shape.length > 0) return unstack(toNdArray(value, value.dtype, value.shape));
  if (!isRecord(value) || Symbol.iterator in value) throw mismatch(EXPECTED, value);
  const columns = mapNamed(value, itemsOf);
  const lengths = Object.entries(columns).flatMap(([name, items]) => (items ? [{ name, length: items.length }] : []));
  if (lengths.length === 0) return undefined;
  const [first] = lengths;
  const other = lengths.find(({ length }) => length !== first.length);
  if (other)
    throw new FeatureError(
      `its lists must be equally long, but "${first.name}" has ${first.length} and "${other.name}" has ${other.length}.`,
    );
  return Array.from({ length: first.length }, (_, i) => mapValues(columns, (items) => (items ? items[i] : {})));
}
