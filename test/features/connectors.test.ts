import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SubwordTextEncoder } from "../../encoders/tfds/index.js";
import {
  BBox,
  ClassLabel,
  FeatureConnector,
  FeaturesDict,
  Scalar,
  Tensor,
  Text,
  Translation,
  checkFeature,
} from "../../src/features/index.js";
import { scratch } from "../scratch.js";

const int32 = (shape, ...data) => ({ dtype: "int32", shape, data: Int32Array.from(data) });

test("64-bit integers keep every digit, and a number that has lost some is refused", () => {
  checkFeature(new Scalar("int64"), [
    { value: -(2n ** 63n) },
    { value: 7, expected: 7n },
    { value: 2 ** 53, error: "Give it as a bigint" },
    { value: 2n ** 63n, error: "9223372036854775807" },
  ]);
  checkFeature(new Scalar("uint64"), [{ value: 2n ** 64n - 1n }, { value: -1, error: "from 0" }]);
});

test.each([
  ["uint8", [256, 1.5, "1", null, true, NaN]],
  ["bool", ["false", 2]],
  ["string", [1, "\ud800"]],
  ["bytes", ["a"]],
  ["float32", ["1", 1e39]],
  ["float64", [1e39]],
  ["float16", [65520]],
])("nothing is coerced to %s in silence", (dtype, values) => {
  const cases = values.map((value) => ({ value, error: /expected|too large|surrogate/ }));
  checkFeature(new Scalar(dtype), cases);
});

test("floats are rounded as their storage demands", () => {
  checkFeature(new Scalar("float64"), [{ value: 0.1, expected: Math.fround(0.1) }]);
  checkFeature(new Tensor({ dtype: "float64", shape: [], encoding: "bytes" }), [{ value: 0.1 }, { value: 1e300 }]);
  checkFeature(new Tensor({ dtype: "float16", shape: [], encoding: "zlib" }), [
    { value: 2049, expected: 2048 },
    { value: 2051, expected: 2052 },
    { value: 2 ** -24 },
    { value: 2 ** -25, expected: 0 },
  ]);
});

test("a tensor is given as nested lists, typed arrays, or data with a shape", () => {
  const expected = int32([2, 2], 1, 2, 3, 4);
  checkFeature(new Tensor({ dtype: "int32", shape: [null, 2], maximum: 9 }), [
    { value: [[1, 2], Uint8Array.of(3, 4)], expected },
    { value: { data: [1, 2, 3, 4], shape: [2, 2] }, expected },
    { value: [], expected: int32([0, 2]) },
    { value: [[1, 2, 3]], error: "expected the shape [null, 2], but got [1, 3]" },
    { value: [[1, 2], [3]], error: "one row has the length 2 and another 1" },
    { value: { data: [1], shape: [1, 2] }, error: "make up the shape [1, 2]" },
    { value: [[1, 0.5]], error: "feature[0][1]" },
    { value: [[1, 10]], error: "to 9" },
  ]);
});

test("bytes stay bytes, and so does a string that is no UTF-8", () => {
  checkFeature(new Scalar("bytes"), [{ value: Uint8Array.of(65) }]);
  checkFeature(new Scalar("string"), [{ value: Uint8Array.of(0xff, 1) }, { value: "\uFEFF\uFFFD" }]);
});

test("an optional value is left out of the record", () => {
  const a = new Scalar("int32", { optional: true });
  expect(new FeaturesDict({ a }).toExample({})).toEqual({});
  checkFeature(a, [{ value: null }, { value: undefined, expected: null }, { value: 0 }]);
});

test("a label is a name or an id, and its names may come from a file or later", () => {
  checkFeature(new ClassLabel({ names: ["neg", "pos"] }), [
    { value: "pos", expected: 1 },
    { value: -1 },
    { value: 2, error: "from 0 to 1" },
    { value: "Pos", error: "Did you mean pos" },
  ]);
  const namesFile = join(scratch({ "names.txt": "\uFEFFcat \r\n\r\ndog\r\n" }), "names.txt");
  expect(new ClassLabel({ namesFile }).names).toEqual(["cat", "dog"]);
  const late = new ClassLabel();
  expect(() => late.encodeExample(0)).toThrow("no classes yet");
  late.names = ["a"];
  expect(late.encodeExample("a")).toBe(0);
  expect(() => {
    late.names = ["b"];
  }).toThrow("already called");
});

test("a box is put in the order of its format, and checked", () => {
  const corners = { ymin: 0, xmin: 0.25, ymax: 0.5, xmax: 1 };
  const four = (...data) => ({ dtype: "float32", shape: [4], data: Float32Array.from(data) });
  checkFeature(new BBox(), [
    { value: corners, expected: four(0, 0.25, 0.5, 1) },
    { value: [0, 0, 20, 30], error: "For pixels" },
    { value: [0.5, 0, 0.25, 1], error: "no valid width and height" },
  ]);
  checkFeature(new BBox({ format: "XYWH" }), [{ value: corners, expected: four(0.25, 0, 0.75, 0.5) }]);
  expect(new BBox().toHtml(four(0, 0.25, 0.5, 1))).toContain('x="0.25" y="0" width="0.75" height="0.5"');
});

test("text with an encoder is read as ids, and its vocabulary is restored", () => {
  const encoder = new SubwordTextEncoder(["the_", "cat"]);
  const ids = int32([2], 1, 2);
  checkFeature(new Text({ encoder }), [{ value: "the cat", expected: ids }]);
  checkFeature(new Translation({ languages: ["en"], encoder }), [{ value: { en: "the cat" }, expected: { en: ids } }]);
  expect(new Text({ encoder }).toText(ids)).toBe("the cat");
  expect(new Text({ encoder }).idRange).toEqual({ min: 0, max: 258 });
  expect(() => new Text({ encoder: "later" }).encodeExample("a")).toThrow("has no encoder");
});

test("the ids of an encoder of one's own are read without it", () => {
  const saveToFile = (prefix) => writeFileSync(`${prefix}.mine`, "");
  const encoder = { vocabSize: 4, encode: (text) => [text.length], decode: String, saveToFile };
  const features = new FeaturesDict({ a: new Text({ encoder }) });
  const folder = scratch();
  features.saveConfig(folder);
  expect(FeatureConnector.fromConfig(folder).fromExample(features.toExample({ a: "abc" })).a).toEqual(int32([1], 3));
  expect(() => features.toExample({ a: "abcd" })).toThrow("ids from 0 to 3");
});
