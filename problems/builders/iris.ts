import { join } from "node:path";
import { readLines, registerProblem, type DownloadManager, type Resource } from "../../src/api.js";
import { GeneratorBasedBuilder, type SplitGenerators } from "../../src/builder/builder.js";
import type { BuilderInfo } from "../../src/builder/builder-problem.js";
import { ClassLabel, Tensor } from "../../src/features/index.js";

/** The size and checksum are those that TensorFlow Datasets lists. */
const ARCHIVE: Resource = {
  url: "https://archive.ics.uci.edu/static/public/53/iris.zip",
  size: 3738,
  checksum: "d11fe30213d36434a0879aab7cb00ce3c812eb7ba2495874438abff7b7b762e9",
};

/** `iris`: measurements of flowers, and their species. */
@registerProblem
export class Iris extends GeneratorBasedBuilder {
  override readonly version: string = "2.1.0";

  override info(): BuilderInfo<{ features: Tensor<"float32", readonly [4]>; label: ClassLabel }> {
    return {
      description: "Four measurements of each of 150 flowers, from three species of iris.",
      homepage: "https://archive.ics.uci.edu/ml/datasets/iris",
      citation: "Dheeru Dua and Casey Graff. UCI Machine Learning Repository. 2017.",
      license: "See the homepage.",
      features: {
        features: new Tensor({ dtype: "float32", shape: [4] }),
        label: new ClassLabel({ names: ["Iris-setosa", "Iris-versicolor", "Iris-virginica"] }),
      },
      supervisedKeys: ["features", "label"],
    };
  }

  override async splitGenerators(downloads: DownloadManager): Promise<SplitGenerators> {
    return { train: this.generateExamples(join(await downloads.downloadAndExtract(ARCHIVE), "iris.data")) };
  }

  /** @internal */
  override async *generateExamples(path: string): AsyncIterable<[number, { features: number[]; label: string }]> {
    let index = 0;
    for await (const line of readLines(path)) {
      const cells = line.split(",");
      if (line !== "") yield [index++, { features: cells.slice(0, -1).map(Number), label: cells.at(-1)! }];
    }
  }
}
