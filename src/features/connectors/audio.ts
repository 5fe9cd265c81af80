import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import { isFloat, isTextual, type DType } from "../tensors/dtypes.js";
import { FeatureError, mismatch } from "../errors.js";
import {
  dtypeSetting,
  integerSetting,
  setting,
  shapeSetting,
  tensorContent,
  textSetting,
  withoutDefaults,
  type JsonObject,
} from "../stored/json-content.js";
import { asBuffer, dataUrl, isFileInput, withBytes, type FileInput } from "../media/files.js";
import { decodeWav, encodeWav } from "../media/wav.js";
import { toNdArray, type NdArray, type NdArrayInput } from "../tensors/nd-array.js";
import { TensorInfo, type Shape, type Tree } from "../tensors/tensor-info.js";
import { Tensor, encodingSetting, type TensorEncoding } from "./tensor.js";

type SampleType = Exclude<DType, "bool" | "string" | "bytes">;
/** No sound has samples of more than 32 bits, so TFDS's default of int64 is read as plain numbers. */
type Sound<D extends SampleType> = NdArray<D extends "int64" ? "int32" : D>;

/** The options of an `Audio`. */
export interface AudioOptions<D extends SampleType = SampleType> extends FeatureOptions {
  /** `[samples]`, or `[samples, channels]`. Default: `[null]`, to which the channels of a file are mixed down. */
  shape?: Shape;
  /** Default: "int64", which is read as int32. Whole-number samples are not rescaled. */
  dtype?: D;
  /** In Hz. A file with another rate is refused. Default: any rate. */
  sampleRate?: number;
  /** The format of the source files, for the record. Only "wav" can be decoded here. */
  fileFormat?: string;
  /** As for a Tensor. Default: "none". */
  encoding?: TensorEncoding;
  /** Stores the file itself, and decodes it on reading. Default: false. */
  lazyDecode?: boolean;
}

const FILE = new TensorInfo({ dtype: "bytes", shape: [] });
const PREVIEW_SECONDS = 10;
const PREVIEW_RATE = 16_000;

/** Sound, given as a WAV file's path or bytes, or as samples, and read as samples. */
export class Audio<D extends SampleType = "int64"> extends FeatureConnector<FileInput | NdArrayInput<D>, Sound<D>> {
  static override readonly typeName: string = tfdsName("audio_feature.Audio");
  /** In Hz, if it is fixed. */
  readonly sampleRate: number | undefined;
  /** The format of the source files, if it was given. */
  readonly fileFormat: string | undefined;
  /** Whether the file is stored in place of its samples. */
  readonly lazyDecode: boolean;
  readonly #declaredType: SampleType;
  readonly #info: TensorInfo;
  readonly #tensor: Tensor<SampleType, Shape>;

  constructor(options: AudioOptions<D> = {}) {
    super(options);
    const { shape = [null], dtype = "int64", sampleRate, fileFormat, encoding = "none", lazyDecode = false } = options;
    this.#declaredType = dtype;
    this.#info = new TensorInfo({ dtype: dtype === "int64" ? "int32" : dtype, shape });
    if (shape.length < 1 || shape.length > 2) throw mismatch("[samples] or [samples, channels] for Audio", shape);
    if (isTextual(dtype) || (dtype as DType) === "bool") throw mismatch("a numeric dtype for Audio", dtype);
    if (sampleRate !== undefined && !(Number.isInteger(sampleRate) && sampleRate > 0))
      throw mismatch("a whole number above 0 for sampleRate", sampleRate);
    if (lazyDecode && encoding !== "none") throw new FeatureError("Audio with lazyDecode takes no encoding.");
    // A list of integers is the same whatever their type, but raw bytes are not.
    this.#tensor = new Tensor({
      dtype: encoding === "none" ? (this.#info.dtype as SampleType) : dtype,
      shape,
      encoding,
    });
    this.sampleRate = sampleRate;
    this.fileFormat = fileFormat;
    this.lazyDecode = lazyDecode;
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new Audio({
      shape: shapeSetting(content),
      dtype: dtypeSetting(content) as SampleType,
      sampleRate: integerSetting(content, "sampleRate") || undefined,
      fileFormat: textSetting(content, "fileFormat"),
      encoding: encodingSetting(content),
      lazyDecode: setting(content, "lazyDecode") === true,
    });
  }

  override toJsonContent(): JsonObject {
    const { fileFormat, lazyDecode } = this;
    return {
      ...tensorContent(this.#info.shape, this.#declaredType),
      ...withoutDefaults({ fileFormat, sampleRate: this.sampleRate?.toString(), lazyDecode }),
      encoding: this.#tensor.encoding.toUpperCase(),
    };
  }

  getTensorInfo(): TensorInfo {
    return this.#info;
  }

  override getSerializedInfo(): Tree<TensorInfo> {
    return this.lazyDecode ? FILE : this.#tensor.getSerializedInfo();
  }

  encodeExample(sound: FileInput | NdArrayInput<D>): unknown {
    if (!isFileInput(sound)) {
      if (this.lazyDecode) throw mismatch("a WAV file, since lazyDecode stores files", sound);
      return this.#tensor.encodeExample(this.#checked(sound));
    }
    return withBytes(sound, (file) => {
      const samples = this.#samplesOf(file);
      return this.lazyDecode ? file : this.#tensor.encodeExample(samples);
    });
  }

  override decodeExample(encoded: unknown): Sound<D> {
    if (this.lazyDecode) return this.#samplesOf(asBuffer(encoded as Uint8Array)) as Sound<D>;
    return this.#checked(this.#tensor.decodeExample(encoded)) as Sound<D>;
  }

  /** A player for the first seconds, at full volume. */
  override toHtml(sound: Sound<D>): string {
    const rate = this.sampleRate ?? PREVIEW_RATE;
    const channels = sound.shape[1] || 1;
    const start = Array.from<unknown, number>(sound.data.slice(0, PREVIEW_SECONDS * rate * channels), Number);
    const peak = start.reduce((highest, sample) => Math.max(highest, Math.abs(sample) || 0), 0);
    const levels = start.map((sample) => Math.round((sample / peak) * 0x7fff) || 0);
    return `<audio controls src="${dataUrl("audio/wav", encodeWav(levels, channels, rate))}"></audio>`;
  }

  #checked(samples: unknown): NdArray<SampleType> {
    return toNdArray(samples, this.#info.dtype as SampleType, this.#info.shape);
  }

  #samplesOf(file: Buffer): NdArray<SampleType> {
    const { samples, channels, sampleRate, isFloat: holdsFloats } = decodeWav(file);
    if (sampleRate !== (this.sampleRate ?? sampleRate))
      throw new FeatureError(`the sound has ${sampleRate} samples a second, not ${this.sampleRate}. Resample it.`);
    if (holdsFloats && !isFloat(this.#info.dtype))
      throw new FeatureError('the WAV file holds floats. Give the Audio the dtype "float32".');
    const { shape } = this.#info;
    const wanted = shape.length === 1 ? 1 : (shape[1] ?? channels);
    const frames = samples.length / channels;
    let data = samples;
    if (wanted !== channels) {
      if (wanted > 1 && channels > 1) throw new FeatureError(`the sound has ${channels} channels, not ${wanted}.`);
      data = new Float64Array(frames * wanted);
      for (let frame = 0; frame < frames; frame++) {
        let sum = 0;
        for (let channel = 0; channel < channels; channel++) sum += samples[frame * channels + channel];
        data.fill(holdsFloats ? sum / channels : Math.floor(sum / channels), frame * wanted, (frame + 1) * wanted);
      }
    }
    return this.#checked({ data, shape: shape.length === 1 ? [frames] : [frames, wanted] });
  }
}
