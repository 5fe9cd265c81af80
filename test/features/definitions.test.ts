import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  ClassLabel,
  FeatureConnector,
  FeatureError,
  FeaturesDict,
  Image,
  Sequence,
  Tensor,
  TensorInfo,
  Text,
  Translation,
  checkFeature,
  registerFeature,
} from "../../src/features/index.js";
import { scratch } from "../scratch.js";

const label = () => new ClassLabel({ names: ["x"] });
const older = (name, content) => ({ type: `tensorflow_datasets.core.features.${name}`, content });

test.each([
  [/"a\/b".*Did you mean float32/, () => new FeaturesDict({ a: { b: "flaot32" } })],
  ["made with new", () => new FeaturesDict({ a: Text })],
  ["stored under the same name", () => new FeaturesDict({ "a/b": "bool", a: { b: "bool" } })],
  ['also start with "a-b"', () => new FeaturesDict({ "a-b": label(), a: { b: label() } })],
  ["cannot have this name", () => new FeaturesDict({ ["__proto__"]: "bool" })],
  [/"ids".*too many unknown sizes/, () => new Sequence({ ids: new Tensor({ dtype: "int32", shape: [null] }) })],
  ["empty objects", () => new Sequence({})],
  ["{ length: 3 }", () => new Sequence("bool", 3)],
  ["too many unknown sizes", () => new Tensor({ dtype: "int32", shape: [null, null] })],
  ["with null for one that varies", () => new Tensor({ dtype: "int32", shape: [-1] })],
  ["is for numbers", () => new Tensor({ dtype: "string", shape: [], encoding: "zlib" })],
  ["listed twice", () => new ClassLabel({ names: ["a", "a"] })],
  ["one line", () => new ClassLabel({ names: ["a\nb"] })],
  ["{ languages }", () => new Translation(["en"])],
  ["JPEG holds only uint8", () => new Image({ dtype: "uint16", encodingFormat: "jpeg" })],
  ["Put this one in a FeaturesDict", () => new Sequence("bool").toExample([])],
])("a definition is refused with %s", (message, make) => {
  expect(make).toThrow(FeatureError);
  expect(make).toThrow(message);
});

test("files have TFDS's names, and the documentation is kept", () => {
  const folder = scratch();
  new FeaturesDict({ a: new Sequence({ "b/c": label() }) }, { doc: "All" }).saveConfig(folder);
  expect(readdirSync(folder).sort()).toEqual(["a-b.c.labels.txt", "features.json"]);
  expect(readFileSync(join(folder, "a-b.c.labels.txt"), "utf8")).toBe("x\n");
  expect(FeatureConnector.fromConfig(folder).doc).toEqual({ description: "All" });
  writeFileSync(join(folder, "a-b.c.labels.txt"), "x\ny\n");
  expect(() => FeatureConnector.fromConfig(folder)).toThrow("labels.txt: there are 2 names for 1 class.");
});

test("the older features.json is read, also with a feature called features", () => {
  const tensor = older("feature.Tensor", { shape: [2], dtype: "int64" });
  const json = older("features_dict.FeaturesDict", {
    features: older("sequence_feature.Sequence", { feature: tensor, length: null }),
    label: older("class_label_feature.ClassLabel", { num_classes: 3 }),
  });
  expect(String(FeatureConnector.fromJson(json))).toBe(
    "{ features: Sequence(Tensor(int64[2])), label: ClassLabel(3 classes) }",
  );
});

test.each([
  [
    /"clip".*labeled_image.LabeledImage/,
    older("features_dict.FeaturesDict", { clip: older("labeled_image.LabeledImage", {}) }),
  ],
  [/complex64/, older("tensor_feature.Tensor", { shape: [], dtype: "complex64" })],
  [/describes no feature/, {}],
  [/expected an object/, []],
])("a features.json that cannot be read is refused with %s", (message, json) => {
  const folder = scratch({ "features.json": JSON.stringify(json) });
  expect(() => FeatureConnector.fromConfig(folder)).toThrow(message);
  expect(() => FeatureConnector.fromConfig(folder)).toThrow(join(folder, "features.json"));
});

describe("a connector of one's own", () => {
  class Fraction extends FeatureConnector {
    static typeName = "test.Fraction";
    static fromJsonContent = ({ separator }) => new Fraction(separator);
    constructor(readonly separator) {
      super();
    }
    toJsonContent = () => ({ separator: this.separator });
    getTensorInfo = () => new TensorInfo({ dtype: "string", shape: [] });
    getSerializedInfo() {
      const part = new TensorInfo({ dtype: "int32", shape: [] });
      return { above: part, below: part };
    }
    encodeExample(text) {
      const [above, below] = text.split(this.separator).map(Number);
      return { above, below };
    }
    decodeExample = ({ above, below }) => `${above}${this.separator}${below}`;
  }

  test("is saved once it is registered, and works in sequences", () => {
    expect(() => new Fraction(":").toProto()).toThrow('"test.Fraction" is not registered');
    registerFeature(Fraction);
    checkFeature(new Fraction(":"), [{ value: "1:2" }, { value: "1:x", error: '"feature/below"' }]);
  });

  test("checkFeature fails where it should", () => {
    class Forgetful extends Fraction {
      static typeName = "test.Forgetful";
      static fromJsonContent = () => new Forgetful("/");
    }
    registerFeature(Forgetful);
    expect(() => checkFeature(new Forgetful(":"), [{ value: "1:2" }])).toThrow("restored feature");
    expect(() => checkFeature(new Text(), [{ value: "a", expected: "b" }])).toThrow("should be 'b', but is 'a'");
    expect(() => checkFeature(new Text(), [{ value: "a", error: "x" }])).toThrow("but is accepted");
    expect(() => checkFeature(new Text(), [{ value: 1, error: "other" }])).toThrow("but the error is");
  });
});
