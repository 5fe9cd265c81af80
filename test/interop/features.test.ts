import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FeatureConnector, FeaturesDict, Image, Video } from "t2t-ts/datasets";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parseExample } from "../../src/records/example-parser.js";
import { FEATURE_CASES, distance, forPython, plain } from "./features.cases.js";
import { python } from "./python.js";

const root = mkdtempSync(join(tmpdir(), "t2t-test-"));
const bytes = (hex) => Buffer.from(hex, "hex");
let tfds;

const film = join(root, "film 100%.mp4");
execFileSync("ffmpeg", ["-loglevel", "error", "-f", "lavfi", "-i", "testsrc=duration=1:size=32x24:rate=5", film]);
const CASES = [
  ...FEATURE_CASES,
  {
    name: "video_files",
    features: new FeaturesDict({
      whole: new Video({ shape: [5, 24, 32, 3] }),
      small: new Video({ shape: [null, 6, 8, 1], ffmpegExtraArgs: ["-vf", "scale=8:6", "-r", "3"] }),
    }),
    python: `F.FeaturesDict({"whole": F.Video((5, 24, 32, 3)),
      "small": F.Video((None, 6, 8, 1), ffmpeg_extra_args=["-vf", "scale=8:6", "-r", "3"])})`,
    examples: [{ whole: film, small: readFileSync(film) }],
  },
  {
    name: "jpeg_video_file",
    features: new FeaturesDict({ film: new Video({ shape: [null, 24, 32, 3], encodingFormat: "jpeg" }) }),
    python: `F.FeaturesDict({"film": F.Video((None, 24, 32, 3), encoding_format="jpeg")})`,
    examples: [{ film }],
    tolerance: 5,
  },
];

beforeAll(async () => {
  const cases = CASES.map(({ name, features, python, examples }) => {
    features.saveConfig(join(root, "ours", name));
    return {
      python,
      examples: forPython(examples),
      ourFolder: join(root, "ours", name),
      theirFolder: join(root, "theirs", name),
      ourJson: features.toJson(),
      ourRecords: examples.map((example) => Buffer.from(features.serializeExample(example)).toString("hex")),
    };
  });
  tfds = JSON.parse(await python("features.py", [], cases));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

describe.each(CASES.map((entry, index) => ({ ...entry, index })))("$name", (entry) => {
  const { name, features, examples, tolerance, isMarked, isCompressed } = entry;
  const result = () => {
    expect(tfds.cases[entry.index].error).toBeUndefined();
    return tfds.cases[entry.index];
  };
  const expectTheirValues = (values) => {
    if (tolerance) expect(distance(values, result().values)).toBeLessThanOrEqual(tolerance);
    else expect(values).toEqual(result().values);
  };

  test("TFDS reads our files and records as it reads its own", () => {
    expectTheirValues(result().valuesOfOurs);
    expect(result().readsOurJson).toBe(true);
  });

  test("we read TFDS's files and records as it does", () => {
    const restored = FeatureConnector.fromConfig(join(root, "theirs", name));
    expectTheirValues(result().records.map((record) => plain(restored.deserializeExample(bytes(record)))));
    const original = isMarked ? restored : features;
    expect(FeatureConnector.fromJson(result().json).toProto()).toEqual(original.toProto());
    // Serializing by name needs the labels and the vocabularies.
    for (const example of examples) expect(restored.toExample(example)).toEqual(features.toExample(example));
  });

  test("both write the same", () => {
    const files = (side) => {
      const names = readdirSync(join(root, side, name)).filter((file) => !isMarked || file !== "features.json");
      const read = (file) => readFileSync(join(root, side, name, file), "utf8");
      return Object.fromEntries(
        names.map((file) => [file, file.endsWith(".json") ? JSON.parse(read(file)) : read(file)]),
      );
    };
    expect(files("ours")).toEqual(files("theirs"));
    const lists = (record) => (isCompressed ? Object.keys(parseExample(record)).sort() : parseExample(record));
    expect(examples.map((example) => lists(Buffer.from(features.serializeExample(example))))).toEqual(
      result().records.map((record) => lists(bytes(record))),
    );
  });
});

test("image files decode as in TensorFlow: PNG exactly, and JPEG within a few levels", () => {
  expect(tfds.images.length).toBeGreaterThan(100);
  const misses = tfds.images.flatMap(({ name, file, channels, dtype, pixels }) => {
    const image = new Image({ shape: [null, null, channels], dtype });
    const off = distance(plain(image.decodeExample(image.encodeExample(bytes(file)))), pixels);
    const allowed = name.startsWith("png") ? 0 : 4 * (dtype === "uint16" ? 256 : 1);
    return off > allowed ? [`${name} as ${channels} ${dtype}: ${off}`] : [];
  });
  expect(misses).toEqual([]);
});
