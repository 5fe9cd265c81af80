import { hasTextEncoder, loadTextEncoder } from "../../../encoders/tfds/index.js";
import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { tfdsName, type Description, type ProtoField } from "../stored/descriptions.js";
import { checkString } from "../tensors/dtypes.js";
import { FeatureError, mismatch } from "../errors.js";
import { setting, type JsonObject } from "../stored/json-content.js";
import { metadataPath } from "../stored/metadata-files.js";
import { toNdArray, type NdArray } from "../tensors/nd-array.js";
import { TensorInfo } from "../tensors/tensor-info.js";
import { Tensor } from "./tensor.js";
import { textView } from "../views.js";

/** What a `Text` needs of an encoder. */
export interface TextFeatureEncoder {
  /** Every id is below this. */
  readonly vocabSize: number;
  /** The ids of `text`. */
  encode(text: string): ArrayLike<number>;
  /** The text that `ids` stand for. */
  decode(ids: number[]): string;
  /** Writes a file whose name is `prefix` and an ending. */
  saveToFile(prefix: string): void;
}

/** The options of a `Text`. */
export interface TextOptions<E = TextFeatureEncoder | "later" | undefined> extends FeatureOptions {
  /** Stores ids in place of text. With "later", set `encoder` before the first example. Default: none. */
  encoder?: E;
}

export type TextOutput<E> = E extends undefined ? string : NdArray<"int32">;

const PLAIN = new TensorInfo({ dtype: "string", shape: [] });
const IDS = new TensorInfo({ dtype: "int32", shape: [null] });
const SUFFIX = ".text";

/** A string. With an encoder it is stored, and read back, as ids. */
export class Text<E extends TextFeatureEncoder | "later" | undefined = undefined> extends FeatureConnector<
  string,
  TextOutput<E>
> {
  static override readonly typeName: string = tfdsName("text_feature.Text");
  /** Whether the values are ids. */
  readonly usesEncoder: boolean;
  #encoder: TextFeatureEncoder | undefined;
  /** Whether the encoder is whatever `loadMetadata` finds. */
  readonly #loadsEncoder: boolean;

  constructor(options: TextOptions<E> = {}) {
    super(options);
    if ("encode" in options) throw new FeatureError("Give a Text its encoder as new Text({ encoder }).");
    const { encoder } = options;
    this.usesEncoder = encoder !== undefined;
    this.#loadsEncoder = encoder === "later";
    if (encoder !== undefined && encoder !== "later") this.encoder = encoder;
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new Text({ encoder: setting(content, "useEncoder") ? "later" : undefined });
  }

  /** What turns the text into ids, if anything does. */
  get encoder(): TextFeatureEncoder | undefined {
    return this.#encoder;
  }

  set encoder(encoder: TextFeatureEncoder) {
    if (!this.usesEncoder) throw new FeatureError('This Text stores plain text. Make it with { encoder: "later" }.');
    const methods = ["encode", "decode", "saveToFile"] as const;
    if (!Number.isInteger(encoder?.vocabSize) || methods.some((method) => typeof encoder[method] !== "function"))
      throw mismatch("an encoder with encode, decode, vocabSize and saveToFile", encoder);
    this.#encoder = encoder;
  }

  /** The encoder's number of ids, if there is an encoder. */
  get vocabSize(): number | undefined {
    return this.#encoder?.vocabSize;
  }

  /** The ids of a text. */
  str2ints(text: string): number[] {
    return Array.from(this.#needEncoder().encode(text));
  }

  /** The text of some ids. */
  ints2str(ids: NdArray<"int32"> | ArrayLike<number>): string {
    return this.#needEncoder().decode(Array.from("data" in ids ? ids.data : ids));
  }

  getTensorInfo(): TensorInfo {
    return this.usesEncoder ? IDS : PLAIN;
  }

  encodeExample(text: string): string | NdArray<"int32"> {
    checkString(text);
    if (!this.usesEncoder) return text;
    const encoder = this.#needEncoder();
    const ids = toNdArray(encoder.encode(text), "int32", IDS.shape);
    const { vocabSize } = encoder;
    for (const id of ids.data)
      if (id < 0 || id >= vocabSize) throw mismatch(`the encoder to give ids from 0 to ${vocabSize - 1}`, id);
    return ids;
  }

  override saveMetadata(folder: string, name?: string): void {
    if (this.usesEncoder) this.#needEncoder().saveToFile(metadataPath(folder, name, SUFFIX));
  }

  override loadMetadata(folder: string, name?: string): void {
    if (!this.#loadsEncoder) return;
    const prefix = metadataPath(folder, name, SUFFIX);
    // The ids can be read without the encoder, which may be a class of the user's own.
    if (hasTextEncoder(prefix)) this.#encoder = loadTextEncoder(prefix);
  }

  /** @internal */
  override get idRange(): { min: number; max: number } | undefined {
    return this.#encoder && { min: 0, max: this.#encoder.vocabSize - 1 };
  }

  override toText(value: TextOutput<E>): string {
    const ids = value as NdArray<"int32">;
    const isReadable = this.#encoder && ids.data.every((id) => id >= 0 && id < this.vocabSize!);
    return textView(isReadable ? this.ints2str(ids) : value);
  }

  override toString(): string {
    return this.usesEncoder ? `Text(${this.vocabSize ?? "unknown"} ids)` : "Text";
  }

  /**
   * TFDS refuses to restore a Text with an encoder. So it is saved as the Tensor of its ids, with a mark that TFDS
   * ignores and that makes it a Text again here.
   * @internal
   */
  protected override describe(): [Description, ProtoField | undefined] {
    const [description, field] = super.describe();
    if (!this.usesEncoder || field === undefined) return [description, field];
    const content = { shape: [null], dtype: "int64", encoding: "none", use_encoder: true };
    return [{ ...description, typeName: Tensor.typeName, content }, undefined];
  }

  #needEncoder(): TextFeatureEncoder {
    if (this.#encoder) return this.#encoder;
    throw new FeatureError("the Text has no encoder. Set its encoder, or load one with loadMetadata.");
  }
}
