import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import { FeatureError, mismatch } from "../errors.js";
import {
  dtypeSetting,
  setting,
  shapeSetting,
  tensorContent,
  textSetting,
  withoutDefaults,
  type JsonObject,
} from "../stored/json-content.js";
import { asBuffer, isFileInput, withBytes, type FileInput } from "../media/files.js";
import { decodeImage, encodeJpeg, encodePng, type Pixels } from "../media/image-codecs.js";
import { readImageHeader, type ImageFormat } from "../media/image-header.js";
import { thumbnailHtml } from "../media/thumbnail.js";
import { checkFits, hasDataAndShape, toNdArray, type NdArray, type NdArrayInput } from "../tensors/nd-array.js";
import { fromRawBytes, toRawBytes } from "../tensors/raw-bytes.js";
import { TensorInfo, showShape, type Shape } from "../tensors/tensor-info.js";

type ImageType = "uint8" | "uint16" | "float32";

/** The options of an `Image`. */
export interface ImageOptions<D extends ImageType = ImageType> extends FeatureOptions {
  /** Height, width and channels (1, 3 or 4). Default: `[null, null, 3]`. */
  shape?: Shape;
  /** Default: "uint8". "uint16" needs PNG, and "float32" needs PNG and one channel. */
  dtype?: D;
  /** How pixels are stored. A file is stored as it is, in either format. Default: PNG. */
  encodingFormat?: ImageFormat;
  /** Whether the one channel holds labels, which `toHtml` shows as colours. Default: false. */
  useColormap?: boolean;
}

const STORED = new TensorInfo({ dtype: "bytes", shape: [] });

/** A picture, given as a PNG or JPEG file's path or bytes, or as pixels, and read as pixels. */
export class Image<D extends ImageType = "uint8"> extends FeatureConnector<FileInput | NdArrayInput<D>, NdArray<D>> {
  static override readonly typeName: string = tfdsName("image_feature.Image");
  /** The format that pixels are stored in, if one was asked for. */
  readonly encodingFormat: ImageFormat | undefined;
  /** Whether the values are labels, to be shown in colours. */
  readonly useColormap: boolean;
  readonly #info: TensorInfo;

  constructor(options: ImageOptions<D> = {}) {
    super(options);
    const { shape = [null, null, 3], dtype = "uint8", encodingFormat, useColormap = false } = options;
    this.#info = new TensorInfo({ dtype, shape });
    this.encodingFormat = encodingFormat;
    this.useColormap = useColormap;
    this.#checkSettings();
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new Image({
      shape: shapeSetting(content),
      dtype: dtypeSetting(content) as ImageType,
      encodingFormat: textSetting<ImageFormat>(content, "encodingFormat"),
      useColormap: setting(content, "useColormap") === true,
    });
  }

  override toJsonContent(): JsonObject {
    const { encodingFormat, useColormap } = this;
    return {
      ...tensorContent(this.#info.shape, this.#info.dtype),
      ...withoutDefaults({ encodingFormat, useColormap }),
    };
  }

  getTensorInfo(): TensorInfo {
    return this.#info;
  }

  override getSerializedInfo(): TensorInfo {
    return STORED;
  }

  encodeExample(image: FileInput | NdArrayInput<D>): Uint8Array {
    if (isFileInput(image)) return withBytes(image, (file) => this.#checkFile(file));
    const isGrid = hasDataAndShape(image) && image.shape.length === 2;
    const given = isGrid ? { data: image.data, shape: [...image.shape, 1] } : image;
    const pixels = toNdArray(given, this.#info.dtype, this.#info.shape);
    const [height, width, channels] = pixels.shape;
    if (pixels.data.length === 0 || channels > 4)
      throw new FeatureError(`an image cannot have the shape ${showShape(pixels.shape)}.`);
    // The four bytes of a float are stored as the four channels of a pixel.
    if (pixels.dtype === "float32")
      return encodePng({ dtype: "uint8", shape: [height, width, 4], data: toRawBytes(pixels) });
    return (this.encodingFormat === "jpeg" ? encodeJpeg : encodePng)(pixels as Pixels);
  }

  override decodeExample(encoded: unknown): NdArray<D> {
    const { dtype, shape } = this.#info;
    const file = asBuffer(encoded as Uint8Array);
    let image: NdArray;
    if (dtype === "float32") {
      const bytes = decodeImage(file, "uint8", 4);
      image = { dtype, shape: bytes.shape.with(2, 1), data: fromRawBytes(bytes.data as Uint8Array, dtype) };
    } else image = decodeImage(file, dtype as Pixels["dtype"], shape[2]);
    checkFits(image.shape, shape);
    return image as NdArray<D>;
  }

  override toHtml(image: NdArray<D>): string {
    return thumbnailHtml(image, this.useColormap);
  }

  #checkFile(file: Buffer): Buffer {
    const { dtype, shape } = this.#info;
    if (dtype === "float32") throw new FeatureError("a float32 Image takes pixels, not a file.");
    const { format, height, width, channels } = readImageHeader(file);
    checkFits([height, width, shape[2] ?? channels], shape);
    if (format === "jpeg" && shape[2] === 4)
      throw new FeatureError("TensorFlow cannot read a JPEG file as 4 channels. Use 3, or convert the file to PNG.");
    return file;
  }

  #checkSettings(): void {
    const { dtype, shape } = this.#info;
    const channels = shape[2];
    if (shape.length !== 3 || ![1, 3, 4, null].includes(channels))
      throw mismatch("an Image's shape to be [height, width, channels], with 1, 3 or 4 channels", shape);
    if (!["uint8", "uint16", "float32"].includes(dtype)) throw mismatch("uint8, uint16 or float32 for an Image", dtype);
    if (![undefined, "png", "jpeg"].includes(this.encodingFormat))
      throw mismatch('"png" or "jpeg"', this.encodingFormat);
    if (this.encodingFormat === "jpeg" && (dtype !== "uint8" || (channels !== 1 && channels !== 3)))
      throw new FeatureError("JPEG holds only uint8 in 1 or 3 channels. Use PNG.");
    if (dtype === "float32" && channels !== 1) throw new FeatureError("A float32 Image must have one channel.");
    if (this.useColormap && (channels !== 1 || dtype === "float32" || this.encodingFormat === "jpeg"))
      throw new FeatureError("useColormap needs a PNG of whole numbers in one channel.");
  }
}
