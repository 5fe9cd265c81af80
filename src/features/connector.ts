// A connector says how one kind of value is stored in a tf.Example:
//
//   const features = new FeaturesDict({ text: new Text(), label: new ClassLabel({ names: ["neg", "pos"] }) });
//   features.deserializeExample(features.serializeExample({ text: "Fine.", label: "pos" })); // { text, label: 1 }
//
// `encodeExample` turns a user's value into the tensors of `getSerializedInfo`, and `decodeExample` turns those into
// the tensors of `getTensorInfo`. All connectors share the code that stores tensors in records.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { parseExample } from "../records/example-parser.js";
import { ExampleWriter } from "../records/example-writer.js";
import type { Example } from "../records/example.js";
import { InputError, errorMessage } from "../support/errors.js";
import { readTextIfPresent, writeFileAtomic } from "../support/files.js";
import {
  describeAsJson,
  describeAsProto,
  readDescription,
  type Description,
  type Documentation,
  type ProtoField,
} from "./stored/descriptions.js";
import type { DType } from "./tensors/dtypes.js";
import { FeatureError, mapItems, mismatch, within } from "./errors.js";
import { compileCodec, type ExampleCodec } from "./stored/example-codec.js";
import { parseJson, type Json, type JsonObject } from "./stored/json-content.js";
import { CONFIG_FILE } from "./stored/metadata-files.js";
import { featureClassNamed, protoFieldOf } from "./registry.js";
import { TensorInfo, mapInfo, showShape, toColumns, toRows, type Shape, type Tree } from "./tensors/tensor-info.js";
import { escapeHtml, jsonView, textView } from "./views.js";

/** What every connector's constructor takes. */
export interface FeatureOptions {
  /** What the feature means. It is kept in features.json. */
  doc?: string | Documentation;
}

/** A feature that is neither a FeaturesDict nor a Sequence, with its place among them. */
export interface FeatureLeaf {
  /** The keys that lead to its value in an example. */
  path: string[];
  feature: FeatureConnector;
  /** How many Sequences it is in: how deeply its values are nested in arrays. */
  sequenceRank: number;
}

/** The base of all features. `Input` is what may be given for one, and `Output` is what is read back. */
export abstract class FeatureConnector<Input = unknown, Output = unknown> {
  /** The class's name in features.json, where TFDS expects a Python class's full name. */
  declare static readonly typeName: string;
  /** Exists only as a type, for `InputOf` and `OutputOf`. */
  declare readonly "~types": { input: Input; output: Output };
  /** What the feature means. */
  doc: Documentation;
  #codec: ExampleCodec | undefined;
  #writer: ExampleWriter | undefined;

  constructor({ doc = {} }: FeatureOptions = {}) {
    this.doc = typeof doc === "string" ? { description: doc } : { ...doc };
  }

  /** The dtype and shape of what `decodeExample` gives. */
  abstract getTensorInfo(): Tree<TensorInfo>;

  /** The dtype and shape of what `encodeExample` gives. Default: those of `getTensorInfo`. */
  getSerializedInfo(): Tree<TensorInfo> {
    return this.getTensorInfo();
  }

  /** The shapes of `getTensorInfo`. */
  get shape(): Tree<Shape> {
    return mapInfo(this.getTensorInfo(), (info) => info.shape);
  }

  /** The dtypes of `getTensorInfo`. */
  get dtype(): Tree<DType> {
    return mapInfo(this.getTensorInfo(), (info) => info.dtype);
  }

  /** Checks a value and turns it into what is stored. */
  abstract encodeExample(value: Input): unknown;

  /** Turns what is stored into the value that is read. Default: leaves it as it is. */
  decodeExample(encoded: unknown): Output {
    return encoded as Output;
  }

  /** Decodes the items of a Sequence. Default: one by one. */
  decodeBatchExample(batch: unknown): unknown {
    const decoded = mapItems(toRows(this.getSerializedInfo(), batch), (item) => this.decodeExample(item));
    return toColumns(this.getTensorInfo(), decoded);
  }

  /** Decodes lists that are nested `rank` deep (default: 2). */
  decodeRaggedExample(ragged: unknown, rank = 2): unknown {
    if (rank === 1) return this.decodeBatchExample(ragged);
    const rows = mapItems(toRows(this.getSerializedInfo(), ragged), (row) => this.decodeRaggedExample(row, rank - 1));
    return toColumns(this.getTensorInfo(), rows);
  }

  /** @internal A whole example as the lists of a tf.Example. An error names `key`. */
  toExample(value: Input, key?: unknown): Example {
    const codec = this.#getCodec();
    const example: Example = {};
    try {
      codec.write(this.encodeExample(value), example);
    } catch (error) {
      throw within(error, [], key);
    }
    return example;
  }

  /** @internal The reverse of `toExample`. Lists that no feature names are ignored. */
  fromExample(example: Example): Output {
    return this.decodeExample(this.#getCodec().read(example));
  }

  #getCodec(): ExampleCodec {
    this.#codec ??= compileCodec(this.getSerializedInfo());
    return this.#codec;
  }

  /** A whole example as the bytes of a tf.Example. An error names `key`. */
  serializeExample(value: Input, key?: unknown): Uint8Array {
    this.#writer ??= new ExampleWriter();
    return this.#writer.serialize(this.toExample(value, key));
  }

  /** The reverse of `serializeExample`. Lists that no feature names are ignored. */
  deserializeExample(bytes: Uint8Array): Output {
    return this.fromExample(parseExample(bytes));
  }

  /** The settings that the class's static `fromJsonContent` needs to make this connector again. Default: none. */
  toJsonContent(): JsonObject {
    return {};
  }

  /** As TFDS's `to_json`. */
  toJson(): JsonObject {
    return describeAsJson(...this.describe());
  }

  /** TFDS's `Feature` message in protobuf's JSON form, as it stands in features.json. */
  toProto(): JsonObject {
    return describeAsProto(...this.describe());
  }

  /** Takes the result of `toJson` or `toProto`, or the content of any features.json. */
  static fromJson(json: unknown): FeatureConnector {
    const { typeName, content, doc } = readDescription(json);
    const feature = featureClassNamed(typeName).fromJsonContent(content) as FeatureConnector;
    feature.doc = doc;
    return feature;
  }

  /** The reverse of `toProto`. */
  static fromProto(proto: unknown): FeatureConnector {
    return FeatureConnector.fromJson(proto);
  }

  /** Writes features.json and the label and vocabulary files. */
  saveConfig(folder: string): void {
    const json = `${JSON.stringify(this.toProto(), null, 4)}\n`;
    mkdirSync(folder, { recursive: true });
    this.saveMetadata(folder);
    writeFileAtomic(join(folder, CONFIG_FILE), json);
  }

  /** Reads what `saveConfig`, or any version of TFDS, wrote. */
  static fromConfig(folder: string): FeatureConnector {
    const file = join(folder, CONFIG_FILE);
    const text = readTextIfPresent(file);
    if (text === undefined)
      throw new InputError({ file }, "there is no such file. Name the folder of one version, such as mnist/3.0.1.");
    try {
      const feature = FeatureConnector.fromJson(parseJson(text.replace(/^\uFEFF/, ""), "the features"));
      feature.loadMetadata(folder);
      return feature;
    } catch (error) {
      throw new InputError({ file }, errorMessage(error), { cause: error });
    }
  }

  /** Writes the feature's own files, whose names start with `name`. Default: there are none. */
  saveMetadata(_folder: string, _name?: string): void {}

  /** Reads what `saveMetadata` wrote. */
  loadMetadata(_folder: string, _name?: string): void {}

  /** @internal */
  leaves(): FeatureLeaf[] {
    return [{ path: [], feature: this, sequenceRank: 0 }];
  }

  /** @internal The lowest and highest valid value, if the values are ids. */
  get idRange(): { min: number; max: number } | undefined {
    return undefined;
  }

  /** A decoded value, whole, in a form that `JSON.stringify` keeps. */
  toJsonValue(value: Output): Json {
    return jsonView(value);
  }

  /** A decoded value for people to read, shortened if it is long. Nothing in it is escaped. */
  toText(value: Output): string {
    return textView(value);
  }

  /** A decoded value as a piece of HTML that needs no script and no other file. Default: `toText`, escaped. */
  toHtml(value: Output): string {
    return escapeHtml(this.toText(value));
  }

  /** A short description of the feature. */
  toString(): string {
    const info = this.getTensorInfo();
    return this.constructor.name + (info instanceof TensorInfo ? `(${info.dtype}${showShape(info.shape)})` : "");
  }

  /** @internal */
  protected describe(): [Description, ProtoField | undefined] {
    const { typeName, name } = this.constructor as typeof FeatureConnector;
    if (!typeName)
      throw new FeatureError(`${name} cannot be saved. Give it a static typeName, and registerFeature it.`);
    featureClassNamed(typeName);
    const content = this.toJsonContent();
    if (typeof content !== "object") throw mismatch(`an object from ${name}.toJsonContent`, content);
    return [{ typeName, content, doc: this.doc }, protoFieldOf(typeName)];
  }
}
