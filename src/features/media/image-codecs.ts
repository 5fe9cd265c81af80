// Pixels to and from PNG and JPEG. Channels and depths are converted as TensorFlow's `decode_image` converts them.
import { createRequire } from "node:module";
import type { ColorType, PNGWithMetadata } from "pngjs";
import { errorMessage } from "../../support/errors.js";
import { allocate } from "../tensors/dtypes.js";
import { FeatureError } from "../errors.js";
import type { NdArray } from "../tensors/nd-array.js";
import { asBuffer } from "./files.js";
import { readImageHeader } from "./image-header.js";

export type PixelType = "uint8" | "uint16";
export type Pixels = NdArray<PixelType>;

/** Four samples a pixel, which is all that the libraries give. */
interface Rgba {
  data: Uint8Array | Uint8ClampedArray | Uint16Array;
  /** Whether a PNG's palette has transparent colours. */
  hasTransparency?: boolean;
}

interface JpegTurbo {
  decode(file: Uint8Array): Rgba;
}

const require = createRequire(import.meta.url);
const JPEG_QUALITY = 95;
const PNG_COLOUR_TYPES: ColorType[] = [0, 4, 2, 6];
const PAETH_FILTER = 4;

// The libraries load on first use. `require` keeps them from then on.
const png = (): typeof import("pngjs").PNG.sync => (require("pngjs") as typeof import("pngjs")).PNG.sync;
const jpegTurbo = (): JpegTurbo => require("@cwasm/jpeg-turbo") as JpegTurbo;
const jpegJs = (): typeof import("jpeg-js") => require("jpeg-js") as typeof import("jpeg-js");

export function encodePng({ dtype, data, shape: [height, width, channels] }: Pixels): Uint8Array {
  const colorType = PNG_COLOUR_TYPES[channels - 1];
  // pngjs reads 16-bit samples from the start of the buffer, so it gets a copy that starts there.
  const samples = dtype === "uint16" ? asBuffer(Uint16Array.from(data)) : asBuffer(data);
  return png().write({ width, height, data: samples } as PNGWithMetadata, {
    colorType,
    inputColorType: colorType,
    inputHasAlpha: channels % 2 === 0,
    bitDepth: dtype === "uint16" ? 16 : 8,
    filterType: PAETH_FILTER,
  });
}

export function encodeJpeg({ data, shape: [height, width, channels] }: Pixels): Uint8Array {
  const rgba = new Uint8Array(height * width * 4);
  for (let pixel = 0; pixel < height * width; pixel++)
    for (let c = 0; c < 3; c++) rgba[pixel * 4 + c] = data[pixel * channels + (c % channels)];
  return jpegJs().encode({ width, height, data: rgba }, JPEG_QUALITY).data;
}

/** With `wantedChannels` null, the pixels have as many as the file. */
export function decodeImage(file: Buffer, dtype: PixelType, wantedChannels: number | null): Pixels {
  const { format, height, width, channels: fileChannels } = readImageHeader(file);
  let rgba: Rgba;
  try {
    rgba = format === "png" ? decodePng(file) : decodeJpeg(file);
  } catch (error) {
    throw new FeatureError(`the ${format.toUpperCase()} file is damaged: ${errorMessage(error)}`, { cause: error });
  }
  const channels = wantedChannels ?? fileChannels + (rgba.hasTransparency ? 1 : 0);
  const source = rgba.data;
  const scale = depthScale(source, dtype, format);
  // libpng truncates the grey of 8-bit colours, and everything else rounds.
  const rounding = format === "png" && !(source instanceof Uint16Array) ? 0 : 1 << 14;
  const data = allocate(dtype, height * width * channels);
  let to = 0;
  for (let from = 0; to < data.length; from += 4) {
    if (channels < 3) {
      // The weights of red, green and blue in grey are fractions of 2 ** 15.
      const grey = (9797 * source[from] + 19234 * source[from + 1] + 3737 * source[from + 2] + rounding) >> 15;
      data[to++] = grey * scale;
    } else {
      for (let c = 0; c < 3; c++) data[to++] = source[from + c] * scale;
    }
    const hasAlpha = channels % 2 === 0;
    if (hasAlpha) data[to++] = source[from + 3] * scale;
  }
  return { dtype, shape: [height, width, channels], data };
}

/** The factor that takes a file's samples to the depth of `dtype`. */
function depthScale(samples: Rgba["data"], dtype: PixelType, format: string): number {
  if (samples instanceof Uint16Array) return dtype === "uint8" ? 1 / 256 : 1;
  if (dtype === "uint8") return 1;
  return format === "png" ? 257 : 256;
}

function decodePng(file: Buffer): Rgba {
  const depth = file[24];
  // pngjs refuses bytes after the last chunk, which other readers ignore.
  const chunks = file.subarray(0, file.lastIndexOf("IEND") + 8);
  const image = png().read(chunks, { skipRescale: depth === 16 }) as PNGWithMetadata & { transColor?: number[] };
  const { data, transColor } = image;
  if (transColor) {
    // pngjs blackens the transparent colour.
    const scale = depth < 8 ? 255 / (2 ** depth - 1) : 1;
    for (let at = 0; at < data.length; at += 4)
      if (data[at + 3] === 0) for (let c = 0; c < 3; c++) data[at + c] = transColor[c % transColor.length] * scale;
  }
  return { data, hasTransparency: image.alpha && image.palette };
}

/** libjpeg-turbo is what TensorFlow uses. This build of it reads no CMYK and explains no failure; jpeg-js does both. */
function decodeJpeg(file: Buffer): Rgba {
  try {
    return jpegTurbo().decode(file);
  } catch {
    // A failure leaves the WebAssembly instance in mid-call, so the next file gets a new one.
    delete require.cache[require.resolve("@cwasm/jpeg-turbo")];
    return jpegJs().decode(file, { useTArray: true, tolerantDecoding: false });
  }
}
