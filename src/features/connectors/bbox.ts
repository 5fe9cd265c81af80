import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import { FeatureError, mismatch } from "../errors.js";
import { tensorContent, textSetting, type JsonObject } from "../stored/json-content.js";
import { hasDataAndShape, toNdArray, type NdArray } from "../tensors/nd-array.js";
import { TensorInfo, isRecord } from "../tensors/tensor-info.js";

const FORMATS = ["REL_YXYX", "REL_XYXY", "YXYX", "XYXY", "XYWH"] as const;

/** The options of a `BBox`. */
export interface BBoxOptions extends FeatureOptions {
  /** The order of the four numbers. With "REL_" they are fractions of the image, else pixels. Default: "REL_YXYX". */
  format?: (typeof FORMATS)[number];
}

type Corners = { ymin: number; xmin: number; ymax: number; xmax: number };
/** A box by its corners, or as four numbers in the order of the feature's format. */
export type BBoxInput = Corners | readonly number[] | Float32Array | NdArray<"float32">;

const INFO = new TensorInfo({ dtype: "float32", shape: [4] });

/** A bounding box, given by its corners or as four numbers in the order of its format, and read as those four. */
export class BBox extends FeatureConnector<BBoxInput, NdArray<"float32">> {
  static override readonly typeName: string = tfdsName("bounding_boxes.BBoxFeature");
  /** The order and unit of the four numbers. */
  readonly format: (typeof FORMATS)[number];

  constructor(options: BBoxOptions = {}) {
    super(options);
    this.format = options.format ?? "REL_YXYX";
    if (!FORMATS.includes(this.format)) throw mismatch(`one of ${FORMATS.join(", ")}`, this.format);
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new BBox({ format: textSetting<BBox["format"]>(content, "bboxFormat") });
  }

  override toJsonContent(): JsonObject {
    return { ...tensorContent(INFO.shape, INFO.dtype), bboxFormat: this.format };
  }

  getTensorInfo(): TensorInfo {
    return INFO;
  }

  encodeExample(box: BBoxInput): NdArray<"float32"> {
    const numbers = isRecord(box) && !hasDataAndShape(box) ? this.#inOrder(box as Corners) : box;
    const array = toNdArray(numbers, "float32", INFO.shape);
    const { data } = array;
    const isRelative = this.format.startsWith("REL_");
    if (isRelative && !data.every((number) => number >= 0 && number <= 1))
      throw mismatch("fractions of the image, from 0 to 1", [...data], 'For pixels, use the format "YXYX".');
    const lowest = this.format === "XYWH" ? [0, 0] : data;
    if (!(data.every(Number.isFinite) && data[2] >= lowest[0] && data[3] >= lowest[1]))
      throw new FeatureError(`the box [${data.join(", ")}] (${this.format}) has no valid width and height.`);
    return array;
  }

  override toHtml(box: NdArray<"float32">): string {
    if (!this.format.startsWith("REL_")) return super.toHtml(box);
    const [a, b, c, d] = box.data;
    const [x, y, width, height] = this.format === "REL_YXYX" ? [b, a, d - b, c - a] : [a, b, c - a, d - b];
    return (
      `<svg width="64" height="64" viewBox="0 0 1 1" fill="none" stroke-width="0.03" role="img">` +
      `<title>${super.toHtml(box)}</title><rect width="1" height="1" stroke="gray"/>` +
      `<rect x="${x}" y="${y}" width="${width}" height="${height}" stroke="crimson"/></svg>`
    );
  }

  #inOrder(corners: Corners): number[] {
    const { ymin, xmin, ymax, xmax } = corners;
    if ([ymin, xmin, ymax, xmax].some((number) => typeof number !== "number"))
      throw mismatch("numbers for ymin, xmin, ymax and xmax", corners);
    if (this.format === "XYWH") return [xmin, ymin, xmax - xmin, ymax - ymin];
    return this.format.endsWith("YXYX") ? [ymin, xmin, ymax, xmax] : [xmin, ymin, xmax, ymax];
  }
}
