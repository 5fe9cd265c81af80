// The way into this folder. Importing it makes the built-in connectors known to `FeatureConnector.fromJson`.
import { Audio } from "./audio.js";
import { BBox } from "./bbox.js";
import { ClassLabel } from "./class-label.js";
import { tfdsName } from "./descriptions.js";
import { FeaturesDict } from "./features-dict.js";
import { Image } from "./image.js";
import { setting, type JsonObject } from "./json-content.js";
import { registerBuiltIn } from "./registry.js";
import { Sequence } from "./sequence.js";
import { Scalar, Tensor } from "./tensor.js";
import { Text } from "./text.js";
import { Translation } from "./translation.js";

/** A Text with an encoder is saved as a Tensor with a mark. */
const tensorOrText = {
  name: Tensor.name,
  typeName: Tensor.typeName,
  fromJsonContent: (content: JsonObject) => (setting(content, "useEncoder") ? Text : Tensor).fromJsonContent(content),
};

registerBuiltIn(tensorOrText, "tensor");
registerBuiltIn(Tensor, "tensor", tfdsName("feature.Tensor"));
registerBuiltIn(Scalar, "tensor");
registerBuiltIn(Text, "text");
registerBuiltIn(ClassLabel, "classLabel");
registerBuiltIn(FeaturesDict, "featuresDict");
registerBuiltIn(Sequence, "sequence");
registerBuiltIn(Translation, "translation");
registerBuiltIn(Image, "image");
registerBuiltIn(Audio, "audio");
registerBuiltIn(BBox, "boundingBox");

export { Audio, BBox, ClassLabel, FeaturesDict, Image, Scalar, Sequence, Tensor, Text, Translation };
export type { AudioOptions } from "./audio.js";
export type { BBoxInput, BBoxOptions } from "./bbox.js";
export { checkFeature, type FeatureCase } from "./check-feature.js";
export type { ClassLabelOptions } from "./class-label.js";
export { FeatureConnector, type FeatureLeaf, type FeatureOptions } from "./connector.js";
export { withDecoders, type Decoders } from "./decoders.js";
export type { Documentation } from "./descriptions.js";
export { allocate, type DType, type DataOf, type ElementOf } from "./dtypes.js";
export { FeatureError } from "./errors.js";
export {
  toFeature,
  type ConnectorOf,
  type FeatureSpec,
  type FeatureSpecs,
  type InputOf,
  type OutputOf,
} from "./features-dict.js";
export type { ImageOptions } from "./image.js";
export type { JsonObject } from "./json-content.js";
export type { FileInput } from "./media/files.js";
export type { ImageFormat } from "./media/image-header.js";
export { CONFIG_FILE } from "./metadata-files.js";
export { toNested, type NdArray, type NdArrayInput } from "./nd-array.js";
export { registerFeature, type FeatureClass } from "./registry.js";
export type { SequenceOptions } from "./sequence.js";
export { TensorInfo, type Shape, type Tree } from "./tensor-info.js";
export type { ScalarOptions, TensorEncoding, TensorOptions } from "./tensor.js";
export type { TextFeatureEncoder, TextOptions } from "./text.js";
export type { TranslationOptions } from "./translation.js";
