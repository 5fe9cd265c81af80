// The way into this folder. Importing it makes the built-in connectors known to `FeatureConnector.fromJson`.
import { Audio } from "./connectors/audio.js";
import { BBox } from "./connectors/bbox.js";
import { ClassLabel } from "./connectors/class-label.js";
import { DatasetFeature } from "./connectors/dataset-feature.js";
import { tfdsName } from "./stored/descriptions.js";
import { FeaturesDict } from "./connectors/features-dict.js";
import { Image } from "./connectors/image.js";
import { setting, type JsonObject } from "./stored/json-content.js";
import { registerBuiltIn, registerReplaceable } from "./registry.js";
import { Sequence } from "./connectors/sequence.js";
import { Scalar, Tensor } from "./connectors/tensor.js";
import { Text } from "./connectors/text.js";
import { Translation } from "./connectors/translation.js";
import { TranslationVariableLanguages } from "./connectors/variable-translation.js";
import { Video } from "./connectors/video.js";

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
registerReplaceable(DatasetFeature, "sequence");
registerReplaceable(TranslationVariableLanguages, "translation");
registerReplaceable(Video, "video");

export { Audio, BBox, ClassLabel, FeaturesDict, Image, Scalar, Sequence, Tensor, Text, Translation };
export { DatasetFeature, TranslationVariableLanguages, Video };
export type { AudioOptions } from "./connectors/audio.js";
export type { BBoxInput, BBoxOptions } from "./connectors/bbox.js";
export { checkFeature, type FeatureCase } from "./check-feature.js";
export type { ClassLabelOptions } from "./connectors/class-label.js";
export { FeatureConnector, type FeatureLeaf, type FeatureOptions } from "./connector.js";
export { withDecoders, type Decoders } from "./decoders.js";
export type { Documentation } from "./stored/descriptions.js";
export { allocate, type DType, type DataOf, type ElementOf } from "./tensors/dtypes.js";
export { FeatureError } from "./errors.js";
export {
  toFeature,
  type ConnectorOf,
  type FeatureSpec,
  type FeatureSpecs,
  type InputOf,
  type OutputOf,
} from "./connectors/features-dict.js";
export type { ImageOptions } from "./connectors/image.js";
export type { JsonObject } from "./stored/json-content.js";
export type { FileInput } from "./media/files.js";
export type { ImageFormat } from "./media/image-header.js";
export { CONFIG_FILE } from "./stored/metadata-files.js";
export { toNested, type NdArray, type NdArrayInput } from "./tensors/nd-array.js";
export { registerFeature, type FeatureClass } from "./registry.js";
export type { SequenceOptions } from "./connectors/sequence.js";
export { TensorInfo, type Shape, type Tree } from "./tensors/tensor-info.js";
export type { ScalarOptions, TensorEncoding, TensorOptions } from "./connectors/tensor.js";
export type { TextFeatureEncoder, TextOptions } from "./connectors/text.js";
export type { TranslationOptions } from "./connectors/translation.js";
export type { TranslationVariableLanguagesOptions } from "./connectors/variable-translation.js";
export type { VideoOptions } from "./connectors/video.js";
