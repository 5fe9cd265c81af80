// What an image file's first bytes tell, which is enough to check it without decoding it.
import { FeatureError } from "../errors.js";

/** The formats that an `Image` reads and writes. */
export type ImageFormat = "png" | "jpeg";

export interface ImageHeader {
  format: ImageFormat;
  height: number;
  width: number;
  channels: number;
}

const PNG_SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
const PNG_CHANNELS_BY_COLOUR_TYPE = [1, 0, 3, 3, 2, 0, 4];
const JPEG_END = Buffer.from([0xff, 0xd9]);

export function readImageHeader(file: Buffer): ImageHeader {
  if (file.subarray(0, 8).equals(PNG_SIGNATURE)) return readPngHeader(file);
  if (file[0] === 0xff && file[1] === 0xd8) return readJpegHeader(file);
  throw new FeatureError("this is neither a PNG nor a JPEG file. Convert it, or give pixels as { data, shape }.");
}

const cutShort = (format: string): FeatureError => new FeatureError(`the ${format} file is cut short or damaged.`);

function readPngHeader(file: Buffer): ImageHeader {
  const channels = PNG_CHANNELS_BY_COLOUR_TYPE[file[25]];
  if (!channels || file.lastIndexOf("IEND") < 0) throw cutShort("PNG");
  return { format: "png", width: file.readUInt32BE(16), height: file.readUInt32BE(20), channels };
}

/** A segment is 0xff, a marker, and a length that counts itself. The size is in the one that starts the frame. */
function readJpegHeader(file: Buffer): ImageHeader {
  for (let at = 2; at + 10 <= file.length;) {
    const marker = file[at + 1];
    const startsFrame = marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
    if (file[at] !== 0xff || marker === 0xff) at++;
    else if (!startsFrame) at += 2 + file.readUInt16BE(at + 2);
    else if (file.lastIndexOf(JPEG_END) < at) break;
    else {
      const channels = file[at + 9] === 1 ? 1 : 3;
      return { format: "jpeg", height: file.readUInt16BE(at + 5), width: file.readUInt16BE(at + 7), channels };
    }
  }
  throw cutShort("JPEG");
}
