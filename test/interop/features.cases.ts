// Every connector and nesting, defined once for us and once for TFDS, with examples that suit both.
// features_cases.py is the Python side: it makes the features and the examples, and the same plain view of results.
import {
  Audio,
  BBox,
  ClassLabel,
  DatasetFeature,
  FeaturesDict,
  Image,
  Scalar,
  Sequence,
  Tensor,
  Text,
  Translation,
  TranslationVariableLanguages,
  Video,
  text,
  toNested,
} from "t2t-ts/datasets";

export interface FeatureTableCase {
  name: string;
  features: FeaturesDict | Sequence;
  /** An expression, in which `F` is `tfds.features`. */
  python: string;
  examples: object[];
  /** How far a value may be off, where the two sides compress with loss. */
  tolerance?: number;
  /** Whether our features.json differs from TFDS's on purpose, so that both can restore it. */
  isMarked?: boolean;
  /** Whether the records hold compressed bytes, which may differ while the values are equal. */
  isCompressed?: boolean;
}

const array = (dtype, shape, data) => ({ dtype, shape, data });
const pixels = (dtype, shape, level) => {
  const Data = { uint8: Uint8Array, uint16: Uint16Array, float32: Float32Array }[dtype];
  const length = shape.reduce((product, size) => product * size);
  return array(
    dtype,
    shape,
    Data.from({ length }, (_, i) => level(i)),
  );
};
const noise = (i) => (i * 40503) % 65536;
const box = (...numbers) => array("float32", [4], Float32Array.from(numbers));

const LIMITS = {
  bool: [false, true],
  int8: [-128, 127],
  int16: [-32768, 32767],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint8: [0, 255],
  uint16: [0, 65535],
  uint32: [0, 2 ** 32 - 1],
  uint64: [2n ** 53n + 1n, 2n ** 64n - 1n],
  float16: [-65504, 0.1],
  bfloat16: [-3.14159, 1e30],
  float32: [-Infinity, 0.1],
  float64: [NaN, 1 / 3],
};
const forEachType = (make, types = Object.keys(LIMITS)) =>
  Object.fromEntries(types.map((dtype) => [dtype, make(dtype, LIMITS[dtype])]));
const pythonForEachType = (feature, types = Object.keys(LIMITS)) =>
  `F.FeaturesDict({t: ${feature} for t in ${JSON.stringify(types)} for dtype in [tf.as_dtype(t)]})`;
// TFDS cannot write a list of bfloat16, and TensorFlow cannot read raw uint32.
const LISTED = Object.keys(LIMITS).filter((dtype) => dtype !== "bfloat16");
const RAW = Object.keys(LIMITS).filter((dtype) => dtype !== "uint32");
const WORDS = ["the_", "cat", "ü"];

export const FEATURE_CASES: FeatureTableCase[] = [
  {
    name: "scalars",
    features: new FeaturesDict(forEachType((dtype) => dtype, LISTED)),
    python: pythonForEachType("dtype", LISTED),
    examples: [0, 1].map((end) => forEachType((_, limits) => limits[end], LISTED)),
  },
  ...(["none", "bytes", "zlib"] as const).map((encoding) => {
    const types = encoding === "none" ? LISTED : RAW;
    return {
      name: `tensors_${encoding}`,
      features: new FeaturesDict(forEachType((dtype) => new Tensor({ dtype, shape: [null, 2], encoding }), types)),
      python: pythonForEachType(`F.Tensor(dtype=dtype, shape=(None, 2), encoding="${encoding}")`, types),
      examples: [
        forEachType((_, limits) => [limits], types),
        forEachType((_, limits) => [limits, limits.toReversed(), limits], types),
      ],
      isCompressed: encoding === "zlib",
    };
  }),
  {
    name: "shapes",
    features: new FeaturesDict({
      fixed: new Tensor({ dtype: "int32", shape: [2, 2], minimum: 0, maximum: 9 }),
      middle: new Tensor({ dtype: "int32", shape: [2, null, 1] }),
      free: new Tensor({ dtype: "float32", shape: [null, null], encoding: "bytes" }),
      one: new Tensor({ dtype: "float64", shape: [], encoding: "bytes" }),
      words: new Tensor({ dtype: "string", shape: [null] }),
      rating: new Scalar("int32", { doc: { description: "Stars", valueRange: "1 to 5" } }),
      maybe: new Scalar("int32", { optional: true }),
      blob: "string",
    }),
    python: `F.FeaturesDict({
      "fixed": F.Tensor(dtype=np.int32, shape=(2, 2), minimum=0, maximum=9),
      "middle": F.Tensor(dtype=np.int32, shape=(2, None, 1)),
      "free": F.Tensor(dtype=np.float32, shape=(None, None), encoding="bytes"),
      "one": F.Tensor(dtype=np.float64, shape=(), encoding="bytes"),
      "words": F.Tensor(dtype=np.str_, shape=(None,)),
      "rating": F.Scalar(np.int32, doc=F.Documentation(desc="Stars", value_range="1 to 5")),
      "maybe": F.Scalar(np.int32, optional=True),
      "blob": np.str_})`,
    examples: [["a", "", "ü😀"], []].map((words, i) => ({
      fixed: array("int32", [2, 2], Int32Array.of(1, 2, 3, i)),
      middle: array("int32", [2, 2, 1], Int32Array.of(1, 2, 3, 4)),
      free: array("float32", i === 0 ? [2, 3] : [6, 1], Float32Array.of(1, 2, 3, 4, 5, 6.5)),
      one: 0.1,
      words,
      rating: 5,
      maybe: i,
      blob: Uint8Array.of(0xff, 0, i, 0),
    })),
  },
  {
    name: "labels",
    features: new FeaturesDict({
      text: new Text({ doc: "A review" }),
      label: new ClassLabel({ names: ["neg", "pos", "très bien"] }),
      "a/b": new ClassLabel({ names: ["x", "y"] }),
      outer: { digit: new ClassLabel({ numClasses: 10 }), inner: { kind: new ClassLabel({ names: ["p", "q"] }) } },
      pair: new Translation({ languages: ["en", "de"] }),
    }),
    python: `F.FeaturesDict({
      "text": F.Text(doc="A review"),
      "label": F.ClassLabel(names=["neg", "pos", "très bien"]),
      "a/b": F.ClassLabel(names=["x", "y"]),
      "outer": {"digit": F.ClassLabel(num_classes=10), "inner": {"kind": F.ClassLabel(names=["p", "q"])}},
      "pair": F.Translation(languages=["en", "de"])})`,
    examples: [
      ["\uFEFFLine\nand 😀", "très bien"],
      ["", -1],
    ].map(([review, label]) => ({
      text: review,
      label,
      "a/b": "y",
      outer: { digit: "7", inner: { kind: 1 } },
      pair: { en: "cat", de: "Kätzchen" },
    })),
  },
  {
    name: "encoders",
    features: new FeaturesDict({
      subwords: new Text({ encoder: new text.SubwordTextEncoder(WORDS) }),
      nested: { bytes: new Text({ encoder: new text.ByteTextEncoder() }) },
      tokens: new Text({ encoder: new text.TokenTextEncoder(["cat"]) }),
    }),
    python: `F.FeaturesDict({
      "subwords": F.Text(encoder=text.SubwordTextEncoder(${JSON.stringify(WORDS)})),
      "nested": {"bytes": F.Text(encoder=text.ByteTextEncoder())},
      "tokens": F.Text(encoder=text.TokenTextEncoder(["cat"]))})`,
    examples: ["the cat ü!", ""].map((line) => ({ subwords: line, nested: { bytes: line }, tokens: line })),
    isMarked: true,
  },
  {
    name: "bytes",
    features: new FeaturesDict({ one: new Scalar("bytes"), many: new Sequence("bytes") }),
    python: `F.FeaturesDict({"one": F.Scalar(np.str_), "many": F.Sequence(np.str_)})`,
    examples: [{ one: Uint8Array.of(0xff, 0), many: [Uint8Array.of(65), Uint8Array.of()] }],
    isMarked: true,
  },
  {
    name: "png",
    features: new FeaturesDict({
      grey: new Image({ shape: [3, 5, 1], useColormap: true }),
      colour: new Image(),
      alpha: new Image({ shape: [null, null, 4], encodingFormat: "png" }),
      deepGrey: new Image({ shape: [null, null, 1], dtype: "uint16" }),
      deepColour: new Image({ dtype: "uint16" }),
      deepAlpha: new Image({ shape: [null, null, 4], dtype: "uint16" }),
      depth: new Image({ shape: [3, 5, 1], dtype: "float32" }),
      frames: new Sequence(new Image({ shape: [3, 5, 3] })),
    }),
    python: `F.FeaturesDict({
      "grey": F.Image(shape=(3, 5, 1), use_colormap=True),
      "colour": F.Image(),
      "alpha": F.Image(shape=(None, None, 4), encoding_format="png"),
      "deepGrey": F.Image(shape=(None, None, 1), dtype=np.uint16),
      "deepColour": F.Image(dtype=np.uint16),
      "deepAlpha": F.Image(shape=(None, None, 4), dtype=np.uint16),
      "depth": F.Image(shape=(3, 5, 1), dtype=np.float32),
      "frames": F.Sequence(F.Image(shape=(3, 5, 3)))})`,
    examples: [2, 0].map((length) => ({
      grey: pixels("uint8", [3, 5, 1], noise),
      colour: pixels("uint8", [4 + length, 2, 3], noise),
      alpha: pixels("uint8", [2, 3, 4], noise),
      deepGrey: pixels("uint16", [2, 3, 1], noise),
      deepColour: pixels("uint16", [2, 3, 3], noise),
      deepAlpha: pixels("uint16", [2, 3, 4], noise),
      depth: pixels("float32", [3, 5, 1], (i) => i / 7 - 1),
      frames: Array.from({ length }, (_, frame) => pixels("uint8", [3, 5, 3], (i) => noise(i + frame))),
    })),
    isCompressed: true,
  },
  {
    name: "jpeg",
    features: new FeaturesDict({
      colour: new Image({ encodingFormat: "jpeg" }),
      grey: new Image({ shape: [null, null, 1], encodingFormat: "jpeg" }),
    }),
    python: `F.FeaturesDict({
      "colour": F.Image(encoding_format="jpeg"), "grey": F.Image(shape=(None, None, 1), encoding_format="jpeg")})`,
    examples: [
      {
        colour: pixels("uint8", [16, 20, 3], (i) => (i % 3) * 60 + Math.floor(i / 60) * 2 + Math.floor((i % 60) / 3)),
        grey: pixels("uint8", [16, 20, 1], (i) => 40 + (i % 20) * 8),
      },
    ],
    tolerance: 6,
    isCompressed: true,
  },
  {
    name: "audio",
    features: new FeaturesDict({
      mono: new Audio({ sampleRate: 8000, fileFormat: "wav" }),
      stereo: new Audio({ shape: [null, 2], dtype: "int16" }),
      floats: new Audio({ dtype: "float32" }),
    }),
    python: `F.FeaturesDict({
      "mono": F.Audio(sample_rate=8000, file_format="wav"),
      "stereo": F.Audio(shape=(None, 2), dtype=np.int16),
      "floats": F.Audio(dtype=np.float32)})`,
    examples: [{ mono: [0, -32768, 7], stereo: array("int16", [2, 2], Int16Array.of(1, -1, 2, -2)), floats: [0.1] }],
  },
  {
    name: "sequences",
    features: new FeaturesDict({
      ids: new Sequence("int64"),
      pair: new Sequence(new Text(), { length: 2 }),
      rows: new Sequence(new Tensor({ dtype: "int32", shape: [null] }), { length: 2 }),
      packed: new Sequence(new Tensor({ dtype: "int32", shape: [null, null], encoding: "bytes" })),
      objects: new Sequence({ box: new BBox(), label: new ClassLabel({ names: ["cat", "dog"] }), is: { cut: "bool" } }),
    }),
    python: `F.FeaturesDict({
      "ids": F.Sequence(np.int64),
      "pair": F.Sequence(F.Text(), length=2),
      "rows": F.Sequence(F.Tensor(dtype=np.int32, shape=(None,)), length=2),
      "packed": F.Sequence(F.Tensor(dtype=np.int32, shape=(None, None), encoding="bytes")),
      "objects": F.Sequence({"box": F.BBoxFeature(), "label": F.ClassLabel(names=["cat", "dog"]), "is": {"cut": np.bool_}})})`,
    examples: [
      [{ box: box(0, 0.1, 0.5, 1), label: "dog", is: { cut: true } }],
      { box: [box(0, 0, 1, 1), box(0.2, 0.2, 0.3, 0.4)], label: [0, "dog"], is: { cut: [false, true] } },
      [],
    ].map((objects, i) => ({
      ids: [2n ** 62n + 1n, -1].slice(i),
      pair: ["a", "b"],
      rows: [[1, 2].slice(i % 2), [3, 4].slice(i % 2)],
      // TFDS cannot read this one when it is empty.
      packed: [[[1, 2]], [[3, 4]]].slice(i % 2),
      objects,
    })),
  },
  {
    name: "ragged",
    features: new FeaturesDict({
      two: new Sequence(new Sequence("int32")),
      three: new Sequence(new Sequence(new Sequence(new Text()))),
      points: new Sequence(new Sequence(new Tensor({ dtype: "float32", shape: [2] }))),
      turns: new Sequence({ who: new Text(), words: new Sequence({ tag: new ClassLabel({ names: ["n", "v"] }) }) }),
    }),
    python: `F.FeaturesDict({
      "two": F.Sequence(F.Sequence(np.int32)),
      "three": F.Sequence(F.Sequence(F.Sequence(F.Text()))),
      "points": F.Sequence(F.Sequence(F.Tensor(dtype=np.float32, shape=(2,)))),
      "turns": F.Sequence({"who": F.Text(), "words": F.Sequence({"tag": F.ClassLabel(names=["n", "v"])})})})`,
    examples: [
      {
        two: [[1, 2], [], [3]],
        three: [[["a"], []], [], [["b", "c"]]],
        points: [[[1, 2]], [], [[3, 4.5]]],
        turns: [
          { who: "A", words: [{ tag: "v" }, { tag: "n" }] },
          { who: "B", words: { tag: ["v"] } },
        ],
      },
      { two: [], three: [], points: [], turns: [] },
      { two: [[]], three: [[[]]], points: [[]], turns: { who: ["A"], words: [[]] } },
    ],
  },
  {
    name: "episodes",
    features: new FeaturesDict({
      steps: new DatasetFeature({
        observation: { camera: new Image({ shape: [2, 3, 3] }), joints: new Tensor({ dtype: "float32", shape: [2] }) },
        action: new ClassLabel({ names: ["left", "right"] }),
        words: new Sequence(new Text()),
        last: "bool",
      }),
      rewards: new DatasetFeature("int64", { length: 2, doc: "Two for each episode" }),
    }),
    python: `F.FeaturesDict({
      "steps": F.Dataset({
        "observation": {"camera": F.Image(shape=(2, 3, 3)), "joints": F.Tensor(shape=(2,), dtype=np.float32)},
        "action": F.ClassLabel(names=["left", "right"]), "words": F.Sequence(F.Text()), "last": np.bool_}),
      "rewards": F.Dataset(np.int64, length=2, doc="Two for each episode")})`,
    examples: [3, 1, 0].map((length) => ({
      steps: Array.from({ length }, (_, step) => ({
        observation: { camera: pixels("uint8", [2, 3, 3], (i) => noise(i + step)), joints: [step, 0.5] },
        action: step % 2 ? "right" : "left",
        words: ["go", "on"].slice(step),
        last: step === length - 1,
      })),
      rewards: [length, -1],
    })),
    isCompressed: true,
  },
  {
    name: "variable_translations",
    features: new FeaturesDict({
      known: new TranslationVariableLanguages({ languages: ["fr", "en", "de"] }),
      any: new TranslationVariableLanguages(),
    }),
    python: `F.FeaturesDict({
      "known": F.TranslationVariableLanguages(["fr", "en", "de"]), "any": F.TranslationVariableLanguages()})`,
    examples: [
      { known: { fr: ["le chat", "la chatte"], en: "the cat", de: [] }, any: { zh: ["😺", "\uff0e", ""], "1": "a" } },
      { known: { de: "die Katze" }, any: { pt_BR: "gato", pt: ["gato", "gato"], PT: "x" } },
    ],
  },
  {
    name: "videos",
    features: new FeaturesDict({
      free: new Video({ shape: [null, null, null, 3], ffmpegExtraArgs: ["-r", "2"] }),
      depth: new Video({ shape: [2, 3, 2, 1], dtype: "uint16" }),
      masks: new Video({ shape: [null, 2, 2, 1], useColormap: true }),
      clips: new Sequence(new Video({ shape: [null, 2, 2, 3] })),
    }),
    python: `F.FeaturesDict({
      "free": F.Video((None, None, None, 3), ffmpeg_extra_args=["-r", "2"]),
      "depth": F.Video((2, 3, 2, 1), dtype=np.uint16), "masks": F.Video((None, 2, 2, 1), use_colormap=True),
      "clips": F.Sequence(F.Video((None, 2, 2, 3)))})`,
    examples: [3, 1].map((length) => ({
      free: pixels("uint8", [length, 4, length, 3], noise),
      depth: pixels("uint16", [2, 3, 2, 1], noise),
      masks: Array.from({ length }, (_, frame) => pixels("uint8", [2, 2, 1], (i) => i + frame)),
      clips: [2, 1].map((frames) => pixels("uint8", [frames, 2, 2, 3], (i) => noise(i + length))),
    })),
    isCompressed: true,
  },
  {
    name: "top_level_sequence",
    features: new Sequence({ step: "int32", action: new ClassLabel({ names: ["left", "right"] }) }),
    python: `F.Sequence({"step": np.int32, "action": F.ClassLabel(names=["left", "right"])})`,
    examples: [{ step: [1, 2], action: ["right", "left"] }, [{ step: 3, action: 1 }], []],
  },
];

const isArray = (value) => typeof value?.dtype === "string";
const mapObject = (object, convert) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, convert(v)]));

/** An example as JSON, which `from_json` in features_cases.py turns into Python's values. */
export function forPython(value) {
  if (typeof value === "bigint") return { $int: String(value) };
  if (typeof value === "number" && !Number.isFinite(value)) return { $float: String(value) };
  if (value instanceof Uint8Array) return { $bytes: Buffer.from(value).toString("hex") };
  if (isArray(value)) return { $array: [...value.data].map(forPython), dtype: value.dtype, shape: value.shape };
  if (Array.isArray(value)) return value.map(forPython);
  return typeof value === "object" ? mapObject(value, forPython) : value;
}

/** A decoded example as `plain` in features_cases.py gives it: tensors as lists, and strings as their bytes in hex. */
export function plain(value) {
  if (typeof value === "string" || value instanceof Uint8Array) return `0x${Buffer.from(value).toString("hex")}`;
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (isArray(value)) return plain(toNested(value));
  if (Array.isArray(value)) return value.map(plain);
  return typeof value === "object" ? mapObject(value, plain) : value;
}

/** The largest difference between two plain values' numbers; Infinity if they differ in anything else. */
export function distance(a, b) {
  if (typeof a === "number" && typeof b === "number") return Math.abs(a - b);
  if (typeof a !== "object" || typeof b !== "object") return a === b ? 0 : Infinity;
  if (Object.keys(a).length !== Object.keys(b).length) return Infinity;
  return Object.keys(a).reduce((largest, key) => Math.max(largest, distance(a[key], b[key])), 0);
}
