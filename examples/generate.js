// Defines a problem and writes its shards to ./t2t_data, with no command line.
import { Text2TextProblem, VocabType, generateData } from "t2t-ts";

class Sums extends Text2TextProblem {
  vocabType = VocabType.CHARACTER;
  evalFraction = 0.1;

  *generateSamples() {
    for (let a = 0; a < 100; a++) {
      for (let b = 0; b < 100; b++) yield { inputs: `${a}+${b}`, targets: `${a + b}` };
    }
  }
}

const { generated, manifest } = await generateData(Sums, { dataDir: "t2t_data" });
console.log(generated ? "Generated." : "Up to date.");
for (const { split, examples } of manifest.splits) console.log(`${split}: ${examples} examples`);
