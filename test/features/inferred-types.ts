// Compiled, not run, by types.test.ts.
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
  type FeatureConnector,
  type InputOf,
  type NdArray,
  type OutputOf,
} from "t2t-ts/datasets";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

const features = new FeaturesDict({
  id: "int64",
  text: new Text(),
  ids: new Text({ encoder: "later" }),
  maybe: new Scalar("float32", { optional: true }),
  count: new Scalar("int32"),
  one: new Tensor({ dtype: "uint8", shape: [] }),
  grid: new Tensor({ dtype: "float32", shape: [null, 2] }),
  media: { image: new Image(), sound: new Audio() },
  pair: new Translation({ languages: ["en", "de"] }),
  objects: new Sequence({ box: new BBox(), label: new ClassLabel({ names: ["a"] }), flags: new Sequence("bool") }),
});

export const outputIsInferred: Same<
  OutputOf<typeof features>,
  {
    id: bigint;
    text: string;
    ids: NdArray<"int32">;
    maybe: number | null;
    count: number;
    one: number;
    grid: NdArray<"float32">;
    media: { image: NdArray<"uint8">; sound: NdArray<"int32"> };
    pair: { en: string; de: string };
    objects: { box: NdArray<"float32">[]; label: number[]; flags: boolean[][] };
  }
> = true;

export const anyFeature: FeatureConnector = features;
export const names: readonly string[] = features.features.objects.feature.features.label.names;

const good: InputOf<typeof features> = {
  id: 1,
  text: "",
  ids: "",
  count: 1,
  one: 1,
  grid: [[1, 2]],
  media: { image: "a.png", sound: Int16Array.of(1) },
  pair: { en: "", de: "" },
  objects: [{ box: { ymin: 0, xmin: 0, ymax: 1, xmax: 1 }, label: "a", flags: [true] }],
};
features.serializeExample({ ...good, id: 1n, objects: { box: [[0, 0, 1, 1]], label: [0], flags: [[]] } });
features.serializeExample({ ...features.deserializeExample(new Uint8Array()), ids: "" });
// @ts-expect-error A string is no integer.
features.serializeExample({ ...good, id: "1" });
// @ts-expect-error A language is missing.
features.serializeExample({ ...good, pair: { en: "" } });
// @ts-expect-error The flags are a list.
features.serializeExample({ ...good, objects: [{ box: [0, 0, 1, 1], label: 0, flags: true }] });
// @ts-expect-error There is no such feature.
features.serializeExample({ ...good, other: 1 });
// @ts-expect-error A string is no list of strings.
new Sequence("string").encodeExample("ab");
// @ts-expect-error There is no such dtype.
new FeaturesDict({ a: "int" });

const episode = new FeaturesDict({
  steps: new DatasetFeature({ reward: "float32" }),
  title: new TranslationVariableLanguages({ languages: ["en", "de"] }),
  film: new Video(),
});
const played = { steps: new Set([{ reward: 1 }]), title: { de: ["a", "b"] }, film: "a.mp4" };
episode.serializeExample(played);
true satisfies Same<
  OutputOf<typeof episode>,
  { steps: { reward: number[] }; title: { language: string[]; translation: string[] }; film: NdArray<"uint8"> }
>;
// @ts-expect-error There is no such language.
episode.serializeExample({ ...played, title: { fr: "a" } });
// @ts-expect-error A reward is a number.
episode.serializeExample({ ...played, steps: [{ reward: "1" }] });
