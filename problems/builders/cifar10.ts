import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, registerProblem, type DownloadManager, type Resource } from "../../src/api.js";
import { GeneratorBasedBuilder, type SplitGenerators } from "../../src/builder/builder.js";
import type { BuilderInfo } from "../../src/builder/builder-problem.js";
import { ClassLabel, Image, Text, type NdArray } from "../../src/features/index.js";

/** The size and checksum are those that TensorFlow Datasets lists. */
const ARCHIVE: Resource = {
  url: "https://www.cs.toronto.edu/~kriz/cifar-10-binary.tar.gz",
  size: 170052171,
  checksum: "c4a38c50a1bc5f3a1c5537f2155ab9d68f9f25eb1ed8d9ddda3db29a59bca1dd",
};

const SIDE = 32;
const PLANE = SIDE * SIDE;
/** A label, then the red, the green and the blue plane. */
const ROW_BYTES = 1 + 3 * PLANE;

/** `cifar10`: small colour photographs in ten classes. */
@registerProblem
export class Cifar10 extends GeneratorBasedBuilder {
  override readonly version: string = "3.0.2";
  readonly #label = new ClassLabel({ numClasses: 10 });

  override info(): BuilderInfo<{ id: Text; image: Image; label: ClassLabel }> {
    return {
      description:
        "Photographs of ten kinds of thing as 32 by 32 colour images: 50,000 to train on and 10,000 to test.",
      homepage: "https://www.cs.toronto.edu/~kriz/cifar.html",
      citation: "Alex Krizhevsky. Learning multiple layers of features from tiny images. 2009.",
      license: "None known; see the homepage.",
      features: { id: new Text(), image: new Image({ shape: [SIDE, SIDE, 3] }), label: this.#label },
      supervisedKeys: ["image", "label"],
      downloadSize: ARCHIVE.size,
    };
  }

  override async splitGenerators(downloads: DownloadManager): Promise<SplitGenerators> {
    const folder = join(await downloads.downloadAndExtract(ARCHIVE), "cifar-10-batches-bin");
    this.#label.names = readFileSync(join(folder, "batches.meta.txt"), "utf8").trim().split(/\s+/);
    const train = [1, 2, 3, 4, 5].map((batch) => join(folder, `data_batch_${batch}.bin`));
    return {
      train: this.generateExamples("train", train),
      test: this.generateExamples("test", [join(folder, "test_batch.bin")]),
    };
  }

  /** @internal */
  override *generateExamples(
    split: string,
    files: string[],
  ): Iterable<[number, { id: string; image: NdArray<"uint8">; label: number }]> {
    let index = 0;
    for (const file of files) {
      const bytes = readFileSync(file);
      if (bytes.length % ROW_BYTES !== 0)
        throw new InputError({ file }, "it ends in the middle of an image. Fetch it again.");
      for (let row = 0; row < bytes.length; row += ROW_BYTES, index++) {
        const data = new Uint8Array(3 * PLANE);
        for (let at = 0; at < data.length; at++) data[at] = bytes[row + 1 + (at % 3) * PLANE + Math.floor(at / 3)];
        const id = `${split}_${String(index).padStart(5, "0")}`;
        yield [index, { id, image: { dtype: "uint8", shape: [SIDE, SIDE, 3], data }, label: bytes[row] }];
      }
    }
  }
}
