import fc from "fast-check";
import { expect, test } from "vitest";
import { HALF_FORMATS } from "../../src/features/tensors/half-floats.js";
import {
  ClassLabel,
  FeatureConnector,
  FeatureError,
  FeaturesDict,
  Image,
  Sequence,
  Tensor,
  Text,
  allocate,
} from "../../src/features/index.js";

const ELEMENTS = {
  bool: fc.boolean(),
  int8: fc.integer({ min: -128, max: 127 }),
  uint16: fc.nat(65535),
  int32: fc.integer(),
  uint32: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  int64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  uint64: fc.bigInt(0n, 2n ** 64n - 1n),
  float16: fc.nat(65535).map((bits) => HALF_FORMATS.float16.fromBits(bits)),
  float32: fc.float(),
  float64: fc.float(),
  string: fc.string({ unit: "binary" }),
  bytes: fc.uint8Array(),
};
const NAMES = fc.constantFrom("a", "b", "a/b", "data", "shape", "type", "features", "constructor");
const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length });
const size = fc.option(fc.integer({ min: 1, max: 3 }), { freq: 2 });

// A schema is `make`, which may refuse; `values`, as they are read back; and `listed`, which gathers many of them.
const leaf = (make, values) => ({ make, values, listed: (items) => items });

function arrays(dtype, shape, smallest = 0) {
  const sizes = shape.map((known) => (known ? fc.constant(known) : fc.integer({ min: smallest, max: 2 })));
  return fc.tuple(...sizes).chain((shape) => {
    const length = shape.reduce((a, b) => a * b, 1);
    const filled = (items) => Object.assign(allocate(dtype, length), items);
    return exactly(length, ELEMENTS[dtype]).map((items) => ({ dtype, shape, data: filled(items) }));
  });
}

const tensors = fc
  .record({
    dtype: fc.constantFrom(...Object.keys(ELEMENTS)),
    shape: fc.array(size, { maxLength: 3 }),
    encoding: fc.constantFrom("none", "none", "bytes", "zlib"),
  })
  .map((options) => {
    const { dtype, shape } = options;
    return leaf(() => new Tensor(options), shape.length > 0 ? arrays(dtype, shape) : ELEMENTS[dtype]);
  });

const { schemas } = fc.letrec((tie) => ({
  schemas: fc.oneof(
    { maxDepth: 4 },
    tensors,
    fc.constantFrom(
      leaf(() => new Text(), ELEMENTS.string),
      leaf(() => new ClassLabel({ numClasses: 3 }), fc.integer({ min: -1, max: 2 })),
      leaf(() => new Image({ dtype: "uint16" }), arrays("uint16", [null, null, 3], 1)),
    ),
    fc.dictionary(NAMES, tie("schemas"), { maxKeys: 3 }).map((fields) => {
      const each = (get) => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, get(field, name)]));
      return {
        make: () => new FeaturesDict(each((field) => field.make())),
        values: fc.record(each((field) => field.values)),
        listed: (items) => each((field, name) => field.listed(items.map((item) => item[name]))),
      };
    }),
    fc.tuple(tie("schemas"), size).map(([item, length]) => ({
      make: () => new Sequence(item.make(), { length }),
      values: (length ? exactly(length, item.values) : fc.array(item.values, { maxLength: 3 })).map(item.listed),
      listed: item.listed,
    })),
  ),
}));

test("every schema that is accepted comes back from JSON, and its examples from their records", () => {
  let checked = 0;
  const schemaAndValue = schemas.chain((schema) => fc.tuple(fc.constant(schema), fc.record({ a: schema.values })));
  fc.assert(
    fc.property(schemaAndValue, ([schema, value]) => {
      let features;
      let record;
      try {
        features = new FeaturesDict({ a: schema.make() });
        record = features.serializeExample(value);
      } catch (error) {
        expect(error).toBeInstanceOf(FeatureError);
        // A value may be refused only for rows of different sizes in a Sequence of fixed length.
        if (features) expect(error.message).toMatch(/\[\d]": expected the shape/);
        return;
      }
      for (const json of [features.toJson(), features.toProto()]) {
        const restored = FeatureConnector.fromJson(JSON.parse(JSON.stringify(json)));
        expect(restored.toProto()).toEqual(features.toProto());
        expect(restored.deserializeExample(record)).toEqual(value);
      }
      expect(() => [JSON.stringify(features.toJsonValue(value)), features.toHtml(value)]).not.toThrow();
      checked++;
    }),
    { numRuns: 1000 },
  );
  expect(checked).toBeGreaterThan(500);
});

test.each(["float16", "bfloat16"])("every %s keeps its bits", (dtype) => {
  const format = HALF_FORMATS[dtype];
  const numbers = Array.from({ length: 65536 }, (_, bits) => bits).filter((b) => !Number.isNaN(format.fromBits(b)));
  expect(numbers.length).toBeGreaterThan(63_000);
  expect(numbers.filter((bits) => format.toBits(format.fromBits(bits)) !== bits)).toEqual([]);
});
