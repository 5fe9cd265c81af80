// ../../architectures/classifiers.ts as nodes of a graph. Each gives a vector for each row.
import type { BagOfWordsBase, BilstmBase } from "../../architectures/classifiers.js";
import { NO_TOKEN } from "../../network/batch.js";
import type { Value } from "../format/value.js";
import { meanOfPresent, type Inputs, type Layers } from "./layers.js";
import { unmarked } from "./rows.js";

/** Each row sorted, with only the first of equal ids present. */
function withoutRepeats({ ids, isPresent }: Inputs): Inputs {
  const columns = ids.graph.range(ids.size(1));
  const sorted = isPresent.choose(ids, NO_TOKEN).top(ids.size(1)).values;
  const isFirst = sorted.notEqual(sorted.gather(columns.sub(1).atLeast(0), 1)).or(columns.equal(0));
  return { ids: unmarked(sorted, 0), isPresent: isFirst.and(sorted.notEqual(NO_TOKEN)) };
}

export function bagOfWords(layers: Layers, { countRepeats }: BagOfWordsBase, inputs: Inputs): Value {
  const { ids, isPresent } = countRepeats ? inputs : withoutRepeats(inputs);
  return meanOfPresent(layers.embed(ids), isPresent);
}

export function bilstm(layers: Layers, { hiddenSize }: BilstmBase, { ids, isPresent }: Inputs): Value {
  const { graph } = ids;
  const length = ids.size(1);
  const filled = (value: number): Value => graph.fill([ids.size(0), hiddenSize], value, "float32");
  const [forward, backward] = ["forward", "backward"].map((direction, index) => {
    const recurrent = layers.weight("recurrent").gather(index);
    // An LSTM's outputs are above -1, so only a text without ids keeps that as its peak.
    const start = [filled(-1), filled(0), filled(0), graph.constant(0)];
    const [peaks] = graph.loop(start, ([peak, cell, output, step]) => {
      const place = direction === "forward" ? step : length.sub(1).sub(step);
      const isId = isPresent.gather(place, 1).expand(1);
      const fromInput = layers.dense(`${direction}/inputs`, layers.embed(ids.gather(place, 1)));
      const [candidate, ...gates] = fromInput.add(output.matMul(recurrent)).split(4, 1);
      const [inputGate, forgetGate, outputGate] = gates.map((gate) => gate.map("Sigmoid"));
      const remembered = cell.mul(graph.constant(1, "float32").sub(forgetGate));
      const nextCell = isId.choose(remembered.add(candidate.map("Tanh").mul(inputGate)), 0);
      const nextOutput = nextCell.map("Tanh").mul(outputGate);
      const nextStep = step.add(1);
      const state = [isId.choose(peak.atLeast(nextOutput), peak), nextCell, nextOutput, nextStep];
      return { state, goesOn: nextStep.less(length) };
    });
    return peaks;
  });
  return forward.concat(backward, 1);
}
