// One tensor's place in a tf.Example. Its elements are one flat list under its name. Inside two or more Sequences they
// go under `<name>/ragged_flat_values`, and `<name>/ragged_row_lengths_<i>` has the length of each list at depth i + 1.
import type { Example, Feature } from "../../records/example.js";
import { ELEMENT_CHECKS, allocate, type Element, type ElementCheck } from "../tensors/dtypes.js";
import { FeatureError, mapItems, mismatch } from "../errors.js";
import { resolveShape, toNdArray, unstack, type NdArray } from "../tensors/nd-array.js";
import { countUnknown, showShape, type Shape, type TensorInfo } from "../tensors/tensor-info.js";
import { elementReader, elementWriter, wireKind, type WireValue } from "./wire-values.js";

/** Throws if a flat list of elements would not tell the shape. */
export function checkStorable({ shape, sequenceRank }: TensorInfo): void {
  const stored = sequenceRank > 1 ? [null, ...shape.slice(sequenceRank)] : shape;
  if (countUnknown(stored) <= 1) return;
  throw new FeatureError(
    `the shape ${showShape(shape)} has too many unknown sizes to be read back. ` +
      'Give the Tensor the encoding "bytes" or "zlib", or use a Sequence for each size that varies.',
  );
}

export class StoredField {
  /** The name of the list of elements, and those of the row lengths. */
  readonly valuesName: string;
  readonly lengthNames: string[];
  private readonly kind: Feature["kind"];
  /** The shape of one item of the innermost Sequence. */
  private readonly itemShape: Shape;
  /** The shape of the list of elements. */
  private readonly flatShape: Shape;
  private readonly check: ElementCheck;
  private readonly toWire: (element: Element) => WireValue;
  private readonly fromWire: (value: WireValue) => Element;

  constructor(
    name: string,
    private readonly info: TensorInfo,
  ) {
    checkStorable(info);
    const { dtype, shape, sequenceRank } = info;
    this.valuesName = sequenceRank > 1 ? `${name}/ragged_flat_values` : name;
    this.lengthNames = Array.from({ length: sequenceRank - 1 }, (_, i) => `${name}/ragged_row_lengths_${i}`);
    this.kind = wireKind(dtype);
    this.itemShape = shape.slice(sequenceRank);
    this.flatShape = sequenceRank > 1 ? [null, ...this.itemShape] : shape;
    this.check = ELEMENT_CHECKS[dtype];
    this.toWire = elementWriter(dtype);
    this.fromWire = elementReader(dtype);
  }

  write(value: unknown, example: Example): void {
    const { info, kind } = this;
    if (info.optional && info.sequenceRank === 0 && (value === null || value === undefined)) return;
    const values: WireValue[] = [];
    if (info.sequenceRank === 0) this.appendItem(value, this.itemShape, values);
    else this.appendLists(value, values, example);
    example[this.valuesName] = { kind, values } as Feature;
  }

  read(example: Example): unknown {
    const { info } = this;
    const values = listIn(example, this.valuesName, this.kind);
    if (values.length === 0 && info.optional && info.sequenceRank === 0) return null;
    if (values.length === 0 && !this.flatShape.includes(null))
      throw new FeatureError("the record has no value for it. Were the records written with other features?");
    if (info.shape.length === 0 && values.length === 1) return this.fromWire(values[0]);
    const shape = resolveShape(this.flatShape, values.length);
    if (info.sequenceRank === 0) return this.readArray(values, shape);
    let rows: unknown[] = shape.length === 1 ? values.map(this.fromWire) : unstack(this.readArray(values, shape));
    for (let i = this.lengthNames.length - 1; i >= 0; i--)
      rows = group(rows, listIn(example, this.lengthNames[i], "int64"));
    return rows;
  }

  /** Returns the shape that the item has. */
  private appendItem(item: unknown, wanted: Shape, values: WireValue[]): Shape {
    if (wanted.length === 0) {
      values.push(this.toWire(this.check(item)));
      return wanted;
    }
    const { data, shape } = toNdArray(item, this.info.dtype, wanted);
    for (let i = 0; i < data.length; i++) values.push(this.toWire(data[i]));
    return shape;
  }

  private appendLists(value: unknown, values: WireValue[], example: Example): void {
    const lengths = this.lengthNames.map((): number[] => []);
    // The first item settles any unknown size for the rest.
    let { itemShape } = this;
    const append = (item: unknown): void => {
      itemShape = this.appendItem(item, itemShape, values);
    };
    const visit = (list: unknown, depth: number): void => {
      if (!Array.isArray(list)) throw mismatch("a list", list);
      if (depth > 0) lengths[depth - 1].push(list.length);
      if (depth < lengths.length) mapItems(list, (inner) => visit(inner, depth + 1));
      else mapItems(list, append);
    };
    visit(value, 0);
    for (const [i, name] of this.lengthNames.entries()) example[name] = { kind: "int64", values: lengths[i] };
  }

  private readArray(values: WireValue[], shape: number[]): NdArray {
    const { dtype } = this.info;
    const data = allocate(dtype, values.length);
    for (let i = 0; i < values.length; i++) (data as Element[])[i] = this.fromWire(values[i]);
    return { dtype, shape, data };
  }
}

function listIn(example: Example, name: string, kind: Feature["kind"]): WireValue[] {
  if (!Object.hasOwn(example, name)) return [];
  const feature = example[name];
  if (feature.kind === kind || feature.values.length === 0) return feature.values;
  throw new FeatureError(`the record holds ${feature.kind} values, not ${kind}. Was it written with other features?`);
}

function group(items: unknown[], lengths: WireValue[]): unknown[][] {
  let at = 0;
  const rows = lengths.map((length) => {
    const start = at;
    at += Number(length);
    return items.slice(start, at);
  });
  if (at === items.length && lengths.every((length) => Number(length) >= 0)) return rows;
  throw new FeatureError(`the record's row lengths do not add up to its ${items.length} items.`);
}
