// A builder in the style of TensorFlow Datasets. `load` writes it to ./t2t_data/numbers the first time.
import { registerProblem } from "t2t-ts";
import { ClassLabel, GeneratorBasedBuilder, Text, load } from "t2t-ts/datasets";

class Numbers extends GeneratorBasedBuilder {
  info() {
    return { features: { binary: new Text(), parity: new ClassLabel({ names: ["even", "odd"] }) } };
  }

  splitGenerators() {
    return { train: this.generateExamples(0, 80), test: this.generateExamples(80, 100) };
  }

  /** @type {(from: number, to: number) => Iterable<[number, { binary: string, parity: string }]>} */
  *generateExamples(from, to) {
    for (let n = from; n < to; n++) yield [n, { binary: n.toString(2), parity: n % 2 ? "odd" : "even" }];
  }
}
registerProblem(Numbers);

const [train, info] = await load("numbers", { split: "train[:3]", withInfo: true });
console.log(`3 of ${info.splits.train.numExamples} examples`);
for await (const { binary, parity } of train) console.log(`${binary} has label ${parity}`);
