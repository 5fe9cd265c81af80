import { join } from "node:path";
import {
  DatasetFeature,
  FeatureConnector,
  FeaturesDict,
  Image,
  Sequence,
  TranslationVariableLanguages,
  Video,
  checkFeature,
  registerFeature,
} from "t2t-ts/datasets";
import { expect, test, vi } from "vitest";
import { scratch } from "../scratch.js";

const grey = (shape: number[], ...levels: number[]) => ({ dtype: "uint8", shape, data: Uint8Array.from(levels) });

test("a Video takes a tensor, or frames of any kind that an Image takes", () => {
  const film = grey([2, 1, 2, 1], 1, 2, 3, 4);
  const png = new Image({ shape: [1, 2, 1] }).encodeExample(grey([1, 2, 1], 1, 2));
  const folder = scratch({ "first.png": png });
  checkFeature(new Video({ shape: [null, 1, null, 1] }), [
    { value: film },
    { value: [png, [[[3], [4]]]], expected: film },
    { value: [join(folder, "first.png"), grey([1, 2], 3, 4)], expected: film },
    { value: [], expected: grey([0, 1, 0, 1]) },
    { value: [png, grey([1, 1, 1], 9)], error: /feature\[1\].*has the shape \[1, 1, 1\], and the first has/ },
    { value: join(folder, "absent.mp4"), error: "absent.mp4: there is no such file" },
    { value: 7, error: "a list of frames" },
  ]);
  checkFeature(new Video({ shape: [2, 1, 2, 1] }), [{ value: film }, { value: [png], error: "expected 2 frames" }]);
  expect(new Video({ shape: [2, 1, 2, 1] }).toHtml(film).match(/<img/g)).toHaveLength(2);
  expect(() => new Video({ shape: [8, 8, 3] })).toThrow("[frames, height, width, channels]");
});

test("a video file says that it needs ffmpeg, where there is none", () => {
  vi.stubEnv("PATH", scratch());
  try {
    expect(() => new Video().encodeExample(Uint8Array.of(0))).toThrow(/needs the program ffmpeg.*Install it/);
  } finally {
    vi.unstubAllEnvs();
  }
});

test("a DatasetFeature takes any iterable, and is read as an object of lists", () => {
  const steps = [1, 2].map((reward) => ({ reward }));
  const features = new FeaturesDict({ steps: new DatasetFeature({ reward: "int32" }) });
  for (const given of [steps, steps.values(), new Set(steps), { reward: [1, 2] }]) {
    const record = features.serializeExample({ steps: given });
    expect(features.deserializeExample(record)).toEqual({ steps: { reward: [1, 2] } });
  }
});

test("translations in variable languages are sorted, and their languages checked", () => {
  checkFeature(new TranslationVariableLanguages({ languages: ["fr", "en"] }), [
    { value: { fr: ["b", "a"], en: "c" }, expected: { language: ["en", "fr", "fr"], translation: ["c", "a", "b"] } },
    { value: { en: undefined }, expected: { language: [], translation: [] } },
    { value: { de: "d" }, error: '"de" is none of the languages en, fr' },
    { value: { en: [1] }, error: "a text or a list of texts" },
  ]);
});

test("a user's own class for one of these TFDS features still takes its place", () => {
  class OwnDataset extends Sequence {
    static override typeName = DatasetFeature.typeName;
    static override fromJsonContent(content) {
      return new OwnDataset(FeatureConnector.fromJson(content.feature));
    }
  }
  const saved = new DatasetFeature("int32").toProto();
  registerFeature(OwnDataset);
  expect(FeatureConnector.fromJson(saved)).toBeInstanceOf(OwnDataset);
});
