// The envelope around a connector's settings: which class it is, and its documentation.
import { FeatureError } from "../errors.js";
import { objectIn, parseJson, setting, textSetting, withoutDefaults, type JsonObject } from "./json-content.js";

/** What features.json says of a feature, for people. */
export interface Documentation {
  /** What the feature means. */
  description?: string;
  /** In words, such as "1 to 5 stars". */
  valueRange?: string;
}

export interface Description {
  typeName: string;
  content: JsonObject;
  doc: Documentation;
}

/** The fields of TFDS's `Feature` message that hold settings, with the name of each one's message. */
const MESSAGES = {
  featuresDict: "FeaturesDict",
  tensor: "TensorFeature",
  classLabel: "ClassLabel",
  image: "ImageFeature",
  video: "VideoFeature",
  audio: "AudioFeature",
  boundingBox: "BoundingBoxFeature",
  text: "TextFeature",
  translation: "TranslationFeature",
  sequence: "Sequence",
};

export type ProtoField = keyof typeof MESSAGES;

export function tfdsName(name: string): string {
  return `tensorflow_datasets.core.features.${name}`;
}

/** Settings with no field of their own travel as a string of JSON. */
export function describeAsProto({ typeName, content, doc }: Description, field: ProtoField | undefined): JsonObject {
  const settings: JsonObject = field ? { [field]: content } : { jsonFeature: { json: JSON.stringify(content) } };
  return { pythonClassName: typeName, ...withoutDefaults({ ...doc }), ...settings };
}

export function describeAsJson({ typeName, content, doc }: Description, field: ProtoField | undefined): JsonObject {
  const message = field ? `tensorflow_datasets.${MESSAGES[field]}` : "";
  return { type: typeName, content, proto_cls: message, ...withoutDefaults({ ...doc }) };
}

/** Reads what `describeAsJson` or `describeAsProto` gave. */
export function readDescription(value: unknown): Description {
  const json = objectIn(value, "a feature");
  const typeName = textSetting(json, "type") ?? textSetting(json, "pythonClassName");
  if (!typeName) throw new FeatureError('this describes no feature: it has neither "pythonClassName" nor "type".');
  const doc = withoutDefaults({
    description: textSetting(json, "description"),
    valueRange: textSetting(json, "valueRange"),
  });
  const free = setting(json, "jsonFeature");
  const content = free
    ? objectIn(free, "jsonFeature").json
    : ["content", ...Object.keys(MESSAGES)].map((field) => setting(json, field)).find(Boolean);
  return {
    typeName,
    doc,
    content: typeof content === "string" ? parseJson(content, typeName) : objectIn(content ?? {}, typeName),
  };
}
