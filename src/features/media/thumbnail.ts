import type { NdArray } from "../tensors/nd-array.js";
import { dataUrl } from "./files.js";
import { encodePng } from "./image-codecs.js";

const MAX_SIDE = 128;

/** A small `<img>`. With `asLabels`, each value of a one-channel image gets a colour of its own. */
export function thumbnailHtml(image: NdArray<"uint8" | "uint16" | "float32">, asLabels: boolean): string {
  const [height, width, channels] = image.shape;
  const step = Math.max(1, height / MAX_SIDE, width / MAX_SIDE);
  const rows = Math.max(1, Math.floor(height / step));
  const columns = Math.max(1, Math.floor(width / step));
  const samples: number[] = [];
  for (let y = 0; y < rows; y++)
    for (let x = 0; x < columns; x++) {
      const at = (Math.floor(y * step) * width + Math.floor(x * step)) * channels;
      samples.push(...image.data.subarray(at, at + channels));
    }
  const shown = asLabels ? samples.flatMap(labelColour) : toLevels(samples, image.dtype);
  const png = encodePng({
    dtype: "uint8",
    shape: [rows, columns, asLabels ? 3 : channels],
    data: Uint8Array.from(shown),
  });
  return `<img src="${dataUrl("image/png", png)}" alt="${width} by ${height} image">`;
}

function labelColour(label: number): number[] {
  return [97, 173, 229].map((stride) => (label * stride) % 256);
}

/** Floats have no fixed range, so the image's own range is stretched from black to white. */
function toLevels(samples: number[], dtype: string): number[] {
  if (dtype !== "float32") return dtype === "uint8" ? samples : samples.map((sample) => sample >> 8);
  const finite = samples.filter(Number.isFinite);
  const low = Math.min(...finite);
  const high = Math.max(...finite);
  return samples.map((sample) => ((sample - low) / (high - low)) * 255);
}
