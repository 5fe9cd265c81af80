import fc from "fast-check";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import "../../build/src/models/architectures/index.js";
import { standardized } from "../../build/src/models/architectures/layers.js";
import { tf, useBackend } from "../../build/src/models/backend/backend.js";
import * as batches from "../../build/src/models/network/batch.js";
import { resolveHparams, valuesOf } from "../../build/src/models/network/hparams.js";
import { modelRegistry } from "../../build/src/models/network/model.js";
import { Network } from "../../build/src/models/network/network.js";
import { Random } from "../../build/src/models/network/random.js";
import { learningRate } from "../../build/src/models/network/schedule.js";
import { emptyTally, lossToMinimize } from "../../build/src/models/network/softmax-loss.js";
import { Adam } from "../../build/src/models/training/adam.js";

const VOCAB = 12;
/** As in GPT-2's vocabulary, 0 is a real token, and the id that fills the padding also ends texts. */
const SPECIAL = { padId: undefined, endId: VOCAB - 1, fillerId: VOCAB - 1 };
const padded = (rows: number[][]) => batches.padded(rows, SPECIAL);
const unpacked = (ids: Int32Array, rows: number) => batches.unpacked(ids, rows, SPECIAL);
const row = fc.array(fc.integer({ min: 0, max: VOCAB - 1 }), { minLength: 1, maxLength: 7 });
const FEW = { numRuns: 8 };

beforeAll(() => useBackend());

function networkOf(model: string, kind: string) {
  const sizes = model === "transformer" ? { hiddenSize: 8, filterSize: 16, numHeads: 2 } : { hiddenSize: 8 };
  const hparams = resolveHparams(valuesOf(modelRegistry.get(model).value.defaultHparams), sizes);
  const network = new Network(
    model,
    hparams,
    { kind, vocabSize: VOCAB, labels: kind === "class" ? ["a", "b", "c"] : [] },
    SPECIAL,
    { seed: 1 },
  );
  onTestFinished(() => network.weights.dispose());
  return network;
}

function lossOf(network, batch) {
  const tally = emptyTally();
  network.score(batch, tally);
  return tally.loss;
}

function expectClose(actual, expected) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...Array.from(actual, (value: number, at) => Math.abs(value - expected[at])))).toBeLessThan(2e-4);
}

const noise = (shape: number[], seed: number) => tf.randomNormal(shape, 0, 1, "float32", seed);

describe.each(["text", "language_model"])("the transformer on %s", (kind) => {
  const inputsOf = (rows) => (kind === "text" ? padded(rows) : undefined);
  const batchOf = (pairs) => ({
    inputs: inputsOf(pairs.map(([inputs]) => inputs)),
    targets: padded(pairs.map(([, targets]) => targets)),
  });
  const pairs = fc.array(fc.tuple(row, row), { minLength: 2, maxLength: 4 });

  test("padding and other rows change nothing", () => {
    const network = networkOf("transformer", kind);
    const property = fc.property(pairs, (all) => {
      const alone = all.reduce((sum, pair) => sum + lossOf(network, batchOf([pair])), 0);
      expect(lossOf(network, batchOf(all))).toBeCloseTo(alone, 3);
    });
    fc.assert(property, FEW);
  });

  test("examples in a pack see only their own segment", () => {
    const network = networkOf("transformer", kind);
    const pack = (rows: number[][]) => {
      const joined = (valueAt) =>
        Int32Array.from(rows.flatMap((ids, segment) => [...ids.map((id, at) => valueAt(id, segment, at)), 0]));
      return {
        ...unpacked(
          joined((id) => id),
          1,
        ),
        segments: joined((_, segment) => segment + 1),
        positions: joined((_, __, at) => at),
      };
    };
    const property = fc.property(pairs, (all) => {
      const [inputs, targets] = [0, 1].map((side) => pack(all.map((pair) => pair[side])));
      expect(lossOf(network, { inputs: kind === "text" ? inputs : undefined, targets })).toBeCloseTo(
        lossOf(network, batchOf(all)),
        3,
      );
    });
    fc.assert(property, FEW);
  });

  test("future tokens change nothing: the loss is that of writing the targets an id at a time", () => {
    const network = networkOf("transformer", kind);
    const property = fc.property(row, row, (inputs, targets) => {
      const decoding = network.startDecoding(inputsOf([inputs]));
      const stepwise = targets.map(
        (id, at) =>
          network.logProbabilities(() => decoding.next(tf.tensor1d([targets[at - 1] ?? SPECIAL.fillerId], "int32")))[
            id
          ],
      );
      decoding.dispose();
      expect(lossOf(network, batchOf([[inputs, targets]]))).toBeCloseTo(-stepwise.reduce((a, b) => a + b), 3);
    });
    fc.assert(property, FEW);
  });

  test("cached and uncached decoding agree, as rows are copied and dropped, and free what they kept", () => {
    const network = networkOf("transformer", kind);
    const moves = fc.array(
      fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: VOCAB - 1 })), { minLength: 1, maxLength: 4 }),
      { minLength: 2, maxLength: 5 },
    );
    const tensors = tf.memory().numTensors;
    const property = fc.property(fc.array(row, { minLength: 1, maxLength: 3 }), moves, (inputs, steps) => {
      const both = [true, false].map((cached) => network.startDecoding(inputsOf(inputs), { cached }));
      expect(both[0].constructor).not.toBe(both[1].constructor);
      let ids = inputs.map(() => 0);
      for (const step of steps) {
        const [cached, uncached] = both.map((each) =>
          network.logProbabilities(() => each.next(tf.tensor1d(ids, "int32"))),
        );
        expectClose(cached, uncached);
        const rows = step.map(([parent]) => parent % ids.length);
        for (const each of both) tf.tidy(() => each.select(tf.tensor1d(rows, "int32")));
        ids = step.map(([, id]) => id);
      }
      for (const each of both) each.dispose();
    });
    fc.assert(property, FEW);
    expect(tf.memory().numTensors).toBe(tensors);
  });
});

test.each(["bag_of_words", "bilstm", "transformer"])(
  "padding does not change what %s says of a text, even an empty one",
  (model) => {
    const network = networkOf(model, "class");
    const property = fc.property(fc.array(row, { minLength: 2, maxLength: 4 }), (some) => {
      const rows = [...some, []];
      expectClose(
        network.classify(padded(rows)),
        rows.flatMap((ids) => [...network.classify(padded([ids]))]),
      );
    });
    fc.assert(property, FEW);
  },
);

test.each([
  ["transformer", "text"],
  ["bag_of_words", "class"],
  ["bilstm", "class"],
])("every weight of %s gets a gradient, and a step leaves no tensor behind", (model, kind) => {
  const network = networkOf(model, kind);
  const rows = padded([
    [2, 3, 4, 5, 6, 7, 1],
    [5, 1],
  ]);
  const tensors = tf.memory().numTensors;
  const gradients = network.gradients(
    { inputs: rows, ...(kind === "text" ? { targets: rows } : { labels: Int32Array.of(0, 2) }) },
    new Random(1, 0),
    emptyTally(),
  );
  network.weights.upload();
  expect(tf.memory().numTensors).toBe(tensors);
  expect([...network.weights.arrays.keys()].filter((name) => !gradients.get(name)?.some(Boolean))).toEqual([]);
});

describe("gradients that are written by hand equal the derived ones", () => {
  test.each([
    { rows: 5, classes: 3, smoothing: 0 },
    { rows: 600, classes: 8200, smoothing: 0.1 },
  ])("the loss: %j", ({ rows, classes, smoothing }) => {
    tf.tidy(() => {
      const arguments_ = [noise([rows, 4], 1), noise([classes, 4], 2)];
      const targets = Int32Array.from({ length: rows }, (_, at) => (at * at) % classes);
      const wanted = tf.cast(tf.oneHot(tf.tensor1d(targets, "int32"), classes), "float32");
      const smoothed = wanted.mul(1 - smoothing).add(tf.sub(1, wanted).mul(smoothing / (classes - 1)));
      const plain = (of) => (hidden, table) =>
        tf
          .logSoftmax(hidden.matMul(table, false, true))
          .mul(of)
          .sum()
          .neg();
      const tally = emptyTally();
      const ours = tf.grads((hidden, table) => lossToMinimize(hidden, table, targets, tally, smoothing).mul(rows))(
        arguments_,
      );
      tf.grads(plain(smoothed))(arguments_).forEach((gradient, at) =>
        expect(gradient.sub(ours[at]).abs().max().arraySync()).toBeLessThan(2e-3),
      );
      const [hidden, table] = arguments_;
      expect(tally.loss / rows).toBeCloseTo(plain(wanted)(hidden, table).arraySync() / rows, 1);
      expect(tally.correct).toBe(
        hidden
          .matMul(table, false, true)
          .argMax(1)
          .arraySync()
          .filter((id, at) => id === targets[at]).length,
      );
    });
  });

  test("layer normalization", () => {
    tf.tidy(() => {
      const [x, outer] = [noise([6, 8], 3), noise([6, 8], 4)];
      const plain = (rows) => rows.sub(rows.mean(1, true)).div(tf.moments(rows, 1, true).variance.add(1e-6).sqrt());
      expectClose(standardized(x).dataSync(), plain(x).dataSync());
      expectClose(tf.grad(standardized)(x, outer).dataSync(), tf.grad(plain)(x, outer).dataSync());
    });
  });
});

test("Adam moves as TensorFlow.js's does, after clipping", () => {
  const weights = new Map([["w", { shape: [3], values: Float32Array.of(1, -2, 3) }]]);
  const hparams = {
    ...networkOf("bilstm", "class").hparams,
    learningRateSchedule: "constant",
    learningRateConstant: 0.1,
    clipGradNorm: 2,
  };
  const ours = new Adam(weights, hparams);
  const [theirs, variable] = [tf.train.adam(0.1, 0.9, 0.997, 1e-9), tf.variable(tf.tensor1d([1, -2, 3]))];
  for (let step = 1; step <= 6; step++) {
    const gradient = Float32Array.of(step, Math.sin(step), -0.5);
    const norm = Math.hypot(...gradient);
    ours.update(new Map([["w", gradient]]), step);
    theirs.applyGradients({ [variable.name]: tf.tensor1d(gradient).mul(Math.min(1, 2 / norm)) });
  }
  expectClose(weights.get("w")!.values, variable.dataSync());
});

test("the Transformer's learning rate rises through the warm-up, and then falls as in the paper", () => {
  const hparams = {
    ...networkOf("transformer", "text").hparams,
    hiddenSize: 512,
    learningRateConstant: 1,
    learningRateWarmupSteps: 4000,
  };
  for (const step of [1, 2000, 4000, 100_000])
    expect(learningRate(hparams, step)).toBeCloseTo(512 ** -0.5 * Math.min(step ** -0.5, step * 4000 ** -1.5), 10);
});

test("dropout has its rate, keeps the mean, and differs between steps", () => {
  const [mask, next] = [0, 1].map((step) => new Random(5, step).dropoutMask(100_001, 0.3));
  const share = (count: number) => count / mask.length;
  expect(share(mask.filter((value) => value === 0).length)).toBeCloseTo(0.3, 2);
  expect(share(mask.reduce((a, b) => a + b))).toBeCloseTo(1, 2);
  expect(share(mask.filter((value, at) => value === 0 && next[at] === 0).length)).toBeCloseTo(0.09, 2);
});
