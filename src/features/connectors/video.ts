import { plural } from "../../support/format.js";
import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { FeatureError, mapItems, mismatch } from "../errors.js";
import { framesOfVideo } from "../media/ffmpeg.js";
import { asBuffer, isFileInput, type FileInput } from "../media/files.js";
import { readImageHeader, type ImageFormat } from "../media/image-header.js";
import { tfdsName } from "../stored/descriptions.js";
import {
  dtypeSetting,
  setting,
  shapeSetting,
  tensorContent,
  textSetting,
  withoutDefaults,
  type JsonObject,
} from "../stored/json-content.js";
import { allocate } from "../tensors/dtypes.js";
import { hasDataAndShape, partOf, toNdArray, unstack, type NdArray, type NdArrayInput } from "../tensors/nd-array.js";
import { TensorInfo, showShape, sizeOf, type Shape } from "../tensors/tensor-info.js";
import { MAX_ITEMS, escapeHtml } from "../views.js";
import { Image } from "./image.js";

type VideoType = "uint8" | "uint16" | "float32";
type VideoInput<D extends VideoType> = FileInput | NdArrayInput<D> | readonly (FileInput | NdArrayInput<D>)[];

/** The options of a `Video`. */
export interface VideoOptions<D extends VideoType = VideoType> extends FeatureOptions {
  /** Frames, height, width and channels. Default: `[null, null, null, 3]`. */
  shape?: Shape;
  /** As for an Image. Default: "uint8". */
  dtype?: D;
  /** How each frame is stored. A frame that is an image file is stored as it is. Default: "png". */
  encodingFormat?: ImageFormat;
  /** Arguments for ffmpeg between the video file and the frames, such as `["-vf", "scale=64:64"]`. Default: none. */
  ffmpegExtraArgs?: readonly string[];
  /** Whether the one channel holds labels, which `toHtml` shows as colours. Default: false. */
  useColormap?: boolean;
}

/**
 * A film, stored as an image for each frame and read as one tensor of pixels. It is given as such a tensor, as a list
 * of what an Image takes, or as a video file's path or bytes, which needs the program ffmpeg.
 */
export class Video<D extends VideoType = "uint8"> extends FeatureConnector<VideoInput<D>, NdArray<D>> {
  static override readonly typeName: string = tfdsName("video_feature.Video");
  readonly #frame: Image<D>;
  readonly #ffmpegExtraArgs: readonly string[];
  readonly #info: TensorInfo;
  readonly #stored: TensorInfo;

  constructor(options: VideoOptions<D> = {}) {
    super(options);
    const { shape = [null, null, null, 3], dtype = "uint8" as D, encodingFormat = "png", useColormap } = options;
    const { ffmpegExtraArgs = [] } = options;
    this.#info = new TensorInfo({ dtype, shape });
    if (shape.length !== 4) throw mismatch("a Video's shape to be [frames, height, width, channels]", shape);
    if (!Array.isArray(ffmpegExtraArgs) || !ffmpegExtraArgs.every((arg) => typeof arg === "string"))
      throw mismatch("a list of strings for ffmpegExtraArgs", ffmpegExtraArgs);
    this.#ffmpegExtraArgs = [...ffmpegExtraArgs];
    this.#frame = new Image({ shape: shape.slice(1), dtype, encodingFormat, useColormap });
    this.#stored = new TensorInfo({ dtype: "bytes", shape: [shape[0]], sequenceRank: 1 });
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new Video({
      shape: shapeSetting(content),
      dtype: dtypeSetting(content) as VideoType | undefined,
      encodingFormat: textSetting<ImageFormat>(content, "encodingFormat"),
      ffmpegExtraArgs: setting(content, "ffmpegExtraArgs") as string[] | undefined,
      useColormap: setting(content, "useColormap") === true,
    });
  }

  override toJsonContent(): JsonObject {
    const { encodingFormat, useColormap } = this.#frame;
    const ffmpegExtraArgs = this.#ffmpegExtraArgs.length > 0 ? this.#ffmpegExtraArgs : undefined;
    return {
      ...tensorContent(this.#info.shape, this.#info.dtype),
      ...withoutDefaults({ encodingFormat, useColormap, ffmpegExtraArgs }),
    };
  }

  getTensorInfo(): TensorInfo {
    return this.#info;
  }

  override getSerializedInfo(): TensorInfo {
    return this.#stored;
  }

  encodeExample(video: VideoInput<D>): Uint8Array[] {
    const frames = this.#framesOf(video);
    const [length] = this.#info.shape;
    if (length !== null && frames.length !== length)
      throw new FeatureError(`expected ${plural(length, "frame")}, but got ${frames.length}.`);
    const files = mapItems(frames, (frame) => this.#frame.encodeExample(frame as FileInput));
    refuseUnlikeFrames(files.map((file) => this.#shapeOfFrame(file)));
    return files;
  }

  override decodeExample(encoded: unknown): NdArray<D> {
    const files = encoded as Uint8Array[];
    const { dtype, shape } = this.#info;
    const frames = mapItems(files, (file) => this.#frame.decodeExample(file));
    refuseUnlikeFrames(frames.map((frame) => frame.shape));
    const frameShape = frames[0]?.shape ?? shape.slice(1).map((size) => size ?? 0);
    const data = allocate(dtype, frames.length * sizeOf(frameShape)) as NdArray<VideoType>["data"];
    for (const [at, frame] of frames.entries()) data.set(frame.data, at * frame.data.length);
    return { dtype, shape: [frames.length, ...frameShape], data } as NdArray<D>;
  }

  /** The first frames, side by side. */
  override toHtml(video: NdArray<D>): string {
    const [length, ...shape] = video.shape;
    const frameAt = (_: unknown, at: number): string =>
      this.#frame.toHtml(partOf(video, at * sizeOf(shape), shape) as NdArray<D>);
    const shown = Array.from({ length: Math.min(length, MAX_ITEMS) }, frameAt);
    return `${shown.join(" ")} ${escapeHtml(plural(length, "frame"))}`;
  }

  #framesOf(video: VideoInput<D>): unknown[] {
    if (isFileInput(video)) return framesOfVideo(video, this.#frame.encodingFormat!, this.#ffmpegExtraArgs);
    if (Array.isArray(video)) return video as unknown[];
    if (hasDataAndShape(video)) return unstack(toNdArray(video, this.#info.dtype, this.#info.shape));
    throw mismatch("a video file's path or bytes, a list of frames, or { data, shape }", video);
  }

  #shapeOfFrame(file: Uint8Array): number[] {
    const { height, width, channels } = readImageHeader(asBuffer(file));
    return [height, width, this.#info.shape[3] ?? channels];
  }
}

function refuseUnlikeFrames(shapes: number[][]): void {
  const odd = shapes.findIndex((shape) => String(shape) !== String(shapes[0]));
  if (odd < 0) return;
  throw new FeatureError(
    `this frame has the shape ${showShape(shapes[odd])}, and the first has ${showShape(shapes[0])}. ` +
      "For pictures that differ, use a Sequence of Images.",
    { path: [odd] },
  );
}
