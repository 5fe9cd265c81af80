import { readFileSync } from "node:fs";
import { InputError, registerProblem, type DownloadManager, type Resource } from "../../src/api.js";
import { GeneratorBasedBuilder, type SplitGenerators } from "../../src/builder/builder.js";
import type { BuilderInfo } from "../../src/builder/builder-problem.js";
import { ClassLabel, Image, type NdArray } from "../../src/features/index.js";

const SIDE = 28;

/** The sizes and checksums are those that TensorFlow Datasets lists. */
const file = (name: string, size: number, checksum: string): Resource => {
  return { url: `https://storage.googleapis.com/cvdf-datasets/mnist/${name}-ubyte.gz`, size, checksum };
};
const FILES = {
  train: {
    images: file("train-images-idx3", 9912422, "440fcabf73cc546fa21475e81ea370265605f56be210a4024d2ca8f203523609"),
    labels: file("train-labels-idx1", 28881, "3552534a0a558bbed6aed32b30c495cca23d567ec52cac8be1a0730e8010255c"),
  },
  test: {
    images: file("t10k-images-idx3", 1648877, "8d422c7b0a1c1c79245a5bcf07fe86e33eeafee792b84584aec276f5a2dbc4e6"),
    labels: file("t10k-labels-idx1", 4542, "f7ae60f92e00ec6debd23a6088c31dbd2371eca3ffa0defaefb259924204aec6"),
  },
};

/** `mnist`: images of handwritten digits. */
@registerProblem
export class Mnist extends GeneratorBasedBuilder {
  override readonly version: string = "3.0.1";

  override info(): BuilderInfo<{ image: Image; label: ClassLabel }> {
    return {
      description: "Handwritten digits as 28 by 28 grey images: 60,000 to train on and 10,000 to test.",
      homepage: "http://yann.lecun.com/exdb/mnist/",
      citation: "Yann LeCun, Corinna Cortes and C. J. Burges. MNIST handwritten digit database. 2010.",
      license: "None known; see the homepage.",
      features: { image: new Image({ shape: [SIDE, SIDE, 1] }), label: new ClassLabel({ numClasses: 10 }) },
      supervisedKeys: ["image", "label"],
      downloadSize: 11594722,
    };
  }

  override async splitGenerators(downloads: DownloadManager): Promise<SplitGenerators> {
    const { train, test } = await downloads.downloadAndExtract(FILES);
    return { train: this.generateExamples(train), test: this.generateExamples(test) };
  }

  /** @internal */
  override *generateExamples(paths: {
    images: string;
    labels: string;
  }): Iterable<[number, { image: NdArray<"uint8">; label: number }]> {
    const labels = readIdx(paths.labels, [undefined]);
    const pixels = readIdx(paths.images, [labels.length, SIDE, SIDE]);
    for (const [index, label] of labels.entries()) {
      const data = pixels.subarray(index * SIDE * SIDE, (index + 1) * SIDE * SIDE);
      yield [index, { image: { dtype: "uint8", shape: [SIDE, SIDE, 1], data }, label }];
    }
  }
}

/** An IDX file of bytes is 0, 0, 8 and its rank, then each dimension as a big-endian 32-bit number, then the data. */
function readIdx(path: string, expected: (number | undefined)[]): Uint8Array {
  const bytes = readFileSync(path);
  const start = 4 * (1 + expected.length);
  const shape = bytes.length < start ? [] : expected.map((_, axis) => bytes.readUInt32BE(4 * (1 + axis)));
  const isSound =
    shape.length > 0 &&
    bytes.readUInt32BE() === 0x800 + expected.length &&
    shape.every((size, axis) => size === (expected[axis] ?? size)) &&
    shape.reduce((a, b) => a * b) === bytes.length - start;
  if (isSound) return bytes.subarray(start);
  throw new InputError(
    { file: path },
    `it is no IDX file of shape ${expected.map((size) => size ?? "N").join(" by ")}. Fetch it again.`,
  );
}
