import { didYouMean } from "../../support/suggest.js";
import { FeatureConnector, type FeatureLeaf, type FeatureOptions } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import type { DType, ElementInput, ElementOf } from "../tensors/dtypes.js";
import { FeatureError, mismatch, within } from "../errors.js";
import { compileCodec } from "../stored/example-codec.js";
import { objectIn, type Json, type JsonObject } from "../stored/json-content.js";
import { metadataName } from "../stored/metadata-files.js";
import { isRecord, mapValues, type TensorInfo, type Tree } from "../tensors/tensor-info.js";
import { Tensor } from "./tensor.js";
import { escapeHtml } from "../views.js";

/** A connector, a dtype for a scalar, or an object of these for a FeaturesDict. */
export type FeatureSpec = FeatureConnector | DType | FeatureSpecs;
/** Features by name, which stand for a `FeaturesDict`. */
export type FeatureSpecs = { readonly [name: string]: FeatureSpec };

type Flat<T> = { [K in keyof T]: T[K] } & {};
type WithOptionalKeys<T> = Flat<
  { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
  }
>;
type DictInput<S> = string extends keyof S
  ? Record<string, unknown>
  : WithOptionalKeys<{ -readonly [K in keyof S]: InputOf<S[K]> }>;
type DictOutput<S> = string extends keyof S
  ? Record<string, unknown>
  : Flat<{ -readonly [K in keyof S]: OutputOf<S[K]> }>;

/** What may be given for a feature. */
export type InputOf<F> = F extends { "~types": { input: infer Input } }
  ? Input
  : F extends DType
    ? ElementInput<F>
    : DictInput<F>;

/** What is read back for a feature. */
export type OutputOf<F> = F extends { "~types": { output: infer Output } }
  ? Output
  : F extends DType
    ? ElementOf<F>
    : DictOutput<F>;

/** The connector that a spec stands for. */
export type ConnectorOf<F> = F extends FeatureConnector
  ? F
  : F extends DType
    ? Tensor<F, []>
    : F extends FeatureSpecs
      ? FeaturesDict<F>
      : never;

export function toFeature<const F extends FeatureSpec>(spec: F): ConnectorOf<F>;
export function toFeature(spec: FeatureSpec): FeatureConnector {
  if (spec instanceof FeatureConnector) return spec;
  if (typeof spec === "string") return new Tensor({ dtype: spec, shape: [] });
  if (isRecord(spec)) return new FeaturesDict(spec);
  const advice = typeof spec === "function" ? "A connector is made with new." : "";
  throw mismatch("a feature connector, a dtype or an object of them", spec, advice);
}

/** An object of named features. A nested one is stored under names such as `a/b`. */
export class FeaturesDict<const S extends FeatureSpecs = FeatureSpecs> extends FeatureConnector<
  DictInput<S>,
  DictOutput<S>
> {
  static override readonly typeName: string = tfdsName("features_dict.FeaturesDict");
  /** The connector of each name. */
  readonly features: { readonly [K in keyof S]: string extends keyof S ? FeatureConnector : ConnectorOf<S[K]> };
  readonly #names: string[];
  readonly #children: FeatureConnector[];
  readonly #info: Record<string, Tree<TensorInfo>>;
  readonly #stored: Record<string, Tree<TensorInfo>>;

  constructor(features: S, options?: FeatureOptions) {
    super(options);
    if (!isRecord(features) || features instanceof FeatureConnector || features instanceof Map)
      throw mismatch("an object of features", features);
    const children = mapNamed<FeatureSpec, FeatureConnector>(features, toNamedFeature);
    this.features = Object.freeze(children) as typeof this.features;
    this.#names = Object.keys(children);
    this.#children = Object.values(children);
    this.#info = mapValues(children, (child) => child.getTensorInfo());
    this.#stored = mapValues(children, (child) => child.getSerializedInfo());
    compileCodec(this.#stored); // Refuses now what could not be stored.
    checkMetadataNames(this.leaves());
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    // The older form has the features themselves here, and one of them may be called "features".
    const { features } = content;
    const isOlder = !isRecord(features) || typeof features.type === "string";
    return new FeaturesDict(mapNamed(isOlder ? content : objectIn(features, "features"), FeatureConnector.fromJson));
  }

  override toJsonContent(): JsonObject {
    return this.#names.length > 0 ? { features: this.#map((child) => child.toProto()) } : {};
  }

  getTensorInfo(): Record<string, Tree<TensorInfo>> {
    return this.#info;
  }

  override getSerializedInfo(): Record<string, Tree<TensorInfo>> {
    return this.#stored;
  }

  encodeExample(value: DictInput<S>): unknown {
    if (!isRecord(value)) throw mismatch(`an object with ${this.#names.join(", ")}`, value);
    for (const name of Object.keys(value)) {
      if (Object.hasOwn(this.features, name)) continue;
      const hint = didYouMean(name, this.#names) || ` The features are ${this.#names.join(", ")}.`;
      throw new FeatureError(`there is no such feature.${hint}`, { path: [name] });
    }
    return this.#zip(value, (child, item) => {
      if (item === undefined && !(child instanceof Tensor && child.getTensorInfo().optional))
        throw new FeatureError("the example has no value for it.");
      return child.encodeExample(item);
    });
  }

  override decodeExample(encoded: unknown): DictOutput<S> {
    return this.#zip(encoded, (child, item) => child.decodeExample(item)) as DictOutput<S>;
  }

  override decodeBatchExample(batch: unknown): unknown {
    return this.#zip(batch, (child, items) => child.decodeBatchExample(items));
  }

  override decodeRaggedExample(ragged: unknown, rank = 2): unknown {
    return this.#zip(ragged, (child, items) => child.decodeRaggedExample(items, rank));
  }

  override saveMetadata(folder: string, parent?: string): void {
    this.#map((child, name) => child.saveMetadata(folder, metadataName(parent, name)));
  }

  override loadMetadata(folder: string, parent?: string): void {
    this.#map((child, name) => child.loadMetadata(folder, metadataName(parent, name)));
  }

  /** @internal */
  override leaves(): FeatureLeaf[] {
    return this.#children.flatMap((child, i) =>
      child.leaves().map((leaf) => ({ ...leaf, path: [this.#names[i], ...leaf.path] })),
    );
  }

  override toJsonValue(value: DictOutput<S>): Json {
    return this.#zip(value, (child, item) => child.toJsonValue(item));
  }

  override toText(value: DictOutput<S>): string {
    return inBraces(this.#zip(value, (child, item) => child.toText(item)));
  }

  override toHtml(value: DictOutput<S>): string {
    const views = Object.entries(this.#zip(value, (child, item) => child.toHtml(item)));
    return `<dl>${views.map(([name, view]) => `<dt>${escapeHtml(name)}</dt><dd>${view}</dd>`).join("")}</dl>`;
  }

  override toString(): string {
    return inBraces(this.#map(String));
  }

  /** Every example passes through here, in both directions. */
  #zip<T>(value: unknown, convert: (child: FeatureConnector, item: unknown) => T): Record<string, T> {
    const names = this.#names;
    const converted: Record<string, T> = {};
    let i = 0;
    try {
      for (; i < names.length; i++)
        converted[names[i]] = convert(this.#children[i], (value as Record<string, unknown>)[names[i]]);
    } catch (error) {
      throw within(error, [names[i]]);
    }
    return converted;
  }

  #map<T>(convert: (child: FeatureConnector, name: string) => T): Record<string, T> {
    return mapNamed(this.features as Record<string, FeatureConnector>, convert);
  }
}

/** `mapValues`, with the name added to any error. */
export function mapNamed<T, U>(record: Record<string, T>, convert: (value: T, name: string) => U): Record<string, U> {
  return mapValues(record, (value, name) => {
    try {
      return convert(value, name);
    } catch (error) {
      throw within(error, [name]);
    }
  });
}

function toNamedFeature(spec: FeatureSpec, name: string): FeatureConnector {
  if (name === "" || name === "__proto__" || !name.isWellFormed())
    throw new FeatureError("a feature cannot have this name. Choose another.");
  return toFeature(spec);
}

/** Refuses names such as `a-b` beside `b` inside `a`, which would write the same label or vocabulary file. */
function checkMetadataNames(leaves: FeatureLeaf[]): void {
  const taken = new Set<string>();
  for (const { path, feature } of leaves) {
    if (!feature.idRange) continue;
    const name = path.reduce<string | undefined>(metadataName, undefined)!;
    if (taken.has(name))
      throw new FeatureError(`another feature's files also start with "${name}". Rename one.`, { path });
    taken.add(name);
  }
}

function inBraces(views: Record<string, string>): string {
  const fields = Object.entries(views).map(([name, view]) => `${name}: ${view}`);
  return `{ ${fields.join(", ")} }`;
}
