import { deflateSync, inflateSync } from "node:zlib";
import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { tfdsName, type Description, type ProtoField } from "../stored/descriptions.js";
import { ELEMENT_CHECKS, isTextual, type DType, type ElementInput, type ElementOf } from "../tensors/dtypes.js";
import { FeatureError, mismatch } from "../errors.js";
import {
  dtypeSetting,
  integerSetting,
  shapeSetting,
  tensorContent,
  textSetting,
  withoutDefaults,
  type JsonObject,
} from "../stored/json-content.js";
import { partOf, resolveShape, toNdArray, type NdArray, type NdArrayInput } from "../tensors/nd-array.js";
import { fromRawBytes, toRawBytes } from "../tensors/raw-bytes.js";
import { checkStorable } from "../stored/stored-field.js";
import { TensorInfo, countUnknown, type Shape, type Tree } from "../tensors/tensor-info.js";

/** "none" stores a list of numbers, "bytes" the raw elements, and "zlib" those compressed. */
export type TensorEncoding = "none" | "bytes" | "zlib";

/** The options of a `Scalar`. */
export interface ScalarOptions<Optional extends boolean = boolean> extends FeatureOptions {
  /** Lets the value be null or left out. It is read back as null. Default: false. */
  optional?: Optional;
}

/** The options of a `Tensor`. */
export interface TensorOptions<
  D extends DType = DType,
  S extends Shape = Shape,
  Optional extends boolean = boolean,
> extends ScalarOptions<Optional> {
  /** The type of the elements. */
  dtype: D;
  /** The size of each dimension, or null where it is free. */
  shape: S;
  /** Default: "none", which keeps only 32 bits of a float64 and allows only one unknown size. */
  encoding?: TensorEncoding;
  /** A whole number that no element may be below. Default: none. */
  minimum?: number;
  /** A whole number that no element may be above. Default: none. */
  maximum?: number;
}

type ByShape<S extends Shape, One, Many> = S extends readonly [] ? One : number extends S["length"] ? One | Many : Many;
type IfOptional<Optional extends boolean, T> = Optional extends true ? T : never;

/** Numbers, booleans or strings of a given shape. The shape `[]` is a plain value, and any other an `NdArray`. */
export class Tensor<
  D extends DType = DType,
  const S extends Shape = Shape,
  Optional extends boolean = false,
> extends FeatureConnector<
  ByShape<S, ElementInput<D>, NdArrayInput<D>> | IfOptional<Optional, null | undefined>,
  ByShape<S, ElementOf<D>, NdArray<D>> | IfOptional<Optional, null>
> {
  static override readonly typeName: string = tfdsName("tensor_feature.Tensor");
  /** How the elements are stored. */
  readonly encoding: TensorEncoding;
  /** No element may be below this. */
  readonly minimum: number | undefined;
  /** No element may be above this. */
  readonly maximum: number | undefined;
  readonly #info: TensorInfo;
  readonly #stored: Tree<TensorInfo>;
  /** With two unknown sizes, the number of elements does not tell the shape. */
  readonly #storesShape: boolean;

  constructor(options: TensorOptions<D, S, Optional>) {
    super(options);
    const { dtype, shape, optional, encoding = "none", minimum, maximum } = options;
    this.#info = new TensorInfo({ dtype, shape, optional });
    this.#storesShape = countUnknown(shape) > 1;
    this.encoding = encoding;
    this.minimum = minimum;
    this.maximum = maximum;
    this.#checkSettings();
    const value = encoding === "none" ? this.#info : new TensorInfo({ dtype: "bytes", shape: [] });
    this.#stored = this.#storesShape
      ? { shape: new TensorInfo({ dtype: "int32", shape: [shape.length] }), value }
      : value;
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new Tensor({
      dtype: content.binary === true ? "bytes" : dtypeSetting(content),
      shape: shapeSetting(content),
      encoding: encodingSetting(content),
      optional: content.optional === true,
      minimum: integerSetting(content, "minimum"),
      maximum: integerSetting(content, "maximum"),
    });
  }

  override toJsonContent(): JsonObject {
    const { shape, dtype, optional } = this.#info;
    const bounds = { minimum: this.minimum?.toString(), maximum: this.maximum?.toString() };
    return { ...tensorContent(shape, dtype), encoding: this.encoding, ...withoutDefaults({ ...bounds, optional }) };
  }

  getTensorInfo(): TensorInfo {
    return this.#info;
  }

  override getSerializedInfo(): Tree<TensorInfo> {
    return this.#stored;
  }

  encodeExample(value: this["~types"]["input"]): unknown {
    const { dtype, shape, optional } = this.#info;
    if (optional && (value === null || value === undefined)) return null;
    const isBounded = this.minimum !== undefined || this.maximum !== undefined;
    if (shape.length === 0 && this.encoding === "none" && !isBounded) return ELEMENT_CHECKS[dtype](value);
    const array = toNdArray(value, dtype, shape);
    if (isBounded) this.#checkBounds(array);
    if (this.encoding === "none") return shape.length === 0 ? partOf(array, 0, []) : array;
    const bytes = this.encoding === "zlib" ? deflateSync(toRawBytes(array)) : toRawBytes(array);
    return this.#storesShape ? { shape: array.shape, value: bytes } : bytes;
  }

  override decodeExample(encoded: unknown): this["~types"]["output"] {
    return (this.encoding === "none" ? encoded : this.#unpack(encoded)) as this["~types"]["output"];
  }

  /**
   * TFDS has one dtype for text and for bytes. Its free-form settings can carry a mark, which it ignores.
   * @internal
   */
  protected override describe(): [Description, ProtoField | undefined] {
    const [description, field] = super.describe();
    const { dtype, shape, optional } = this.#info;
    if (dtype !== "bytes" || field === undefined) return [description, field];
    const content = { shape: [...shape], dtype: "string", encoding: "none", optional, binary: true };
    return [{ ...description, typeName: Tensor.typeName, content }, undefined];
  }

  #unpack(encoded: unknown): unknown {
    const { dtype, shape } = this.#info;
    const stored = (this.#storesShape ? encoded : { value: encoded }) as { shape?: unknown; value: Uint8Array };
    const data = fromRawBytes(this.encoding === "zlib" ? inflateSync(stored.value) : stored.value, dtype);
    const sizes = stored.shape
      ? Array.from(toNdArray(stored.shape, "int32", [shape.length]).data)
      : resolveShape(shape, data.length);
    const array = toNdArray({ data, shape: sizes }, dtype, shape);
    return shape.length === 0 ? partOf(array, 0, []) : array;
  }

  #checkSettings(): void {
    const { dtype, shape, optional } = this.#info;
    const { encoding } = this;
    if (!["none", "bytes", "zlib"].includes(encoding)) throw mismatch('"none", "bytes" or "zlib"', encoding);
    if (encoding === "none") checkStorable(this.#info);
    else if (isTextual(dtype)) throw new FeatureError(`the encoding "${encoding}" is for numbers, not for ${dtype}.`);
    if (optional && (encoding !== "none" || shape.includes(null)))
      throw new FeatureError('an optional Tensor needs the encoding "none" and a shape with no unknown size.');
    for (const bound of [this.minimum, this.maximum])
      if (bound !== undefined && (!Number.isInteger(bound) || isTextual(dtype)))
        throw mismatch("a whole number as the bound of a numeric Tensor", bound);
  }

  #checkBounds({ data }: NdArray): void {
    const { minimum = -Infinity, maximum = Infinity } = this;
    for (const element of data as Iterable<number | bigint>)
      if (element < minimum || element > maximum) throw mismatch(`values from ${minimum} to ${maximum}`, element);
  }
}

/** One number, boolean or string. */
export class Scalar<D extends DType = DType, Optional extends boolean = false> extends Tensor<D, [], Optional> {
  static override readonly typeName: string = tfdsName("scalar.Scalar");

  constructor(dtype: D, { doc, optional }: ScalarOptions<Optional> = {}) {
    super({ dtype, shape: [], doc, optional });
  }

  /** The reverse of `toJsonContent`. */
  static override fromJsonContent(content: JsonObject): FeatureConnector {
    return new Scalar(dtypeSetting(content), { optional: content.optional === true });
  }
}

export function encodingSetting(content: JsonObject): TensorEncoding | undefined {
  return textSetting(content, "encoding")?.toLowerCase() as TensorEncoding | undefined;
}
