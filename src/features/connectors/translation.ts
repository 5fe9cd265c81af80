import type { FeatureConnector, FeatureOptions } from "../connector.js";
import { tfdsName, type Description, type ProtoField } from "../stored/descriptions.js";
import { mismatch } from "../errors.js";
import { FeaturesDict } from "./features-dict.js";
import type { JsonObject } from "../stored/json-content.js";
import { Text, type TextFeatureEncoder } from "./text.js";

type Encoder = TextFeatureEncoder | "later" | undefined;

/** The options of a `Translation`. */
export interface TranslationOptions<
  Language extends string = string,
  E extends Encoder = Encoder,
> extends FeatureOptions {
  /** The languages' codes, which are the keys of a value. */
  languages: readonly Language[];
  /** As for a Text: one for all languages, or a list with one for each. Default: none. */
  encoder?: E | readonly E[];
}

/** One text in each of a fixed set of languages: `{ en: "cat", de: "Katze" }`. */
export class Translation<const Language extends string = string, E extends Encoder = undefined> extends FeaturesDict<
  Record<Language, Text<E>>
> {
  static override readonly typeName: string = tfdsName("translation_feature.Translation");
  /** Sorted. */
  readonly languages: readonly Language[];

  constructor(options: TranslationOptions<Language, E>) {
    super(textsFor(options), options);
    this.languages = options.languages.toSorted();
  }

  /** The reverse of `toJsonContent`. */
  static override fromJsonContent(content: JsonObject): FeatureConnector {
    return new Translation({ languages: content.languages as string[] });
  }

  override toJsonContent(): JsonObject {
    return { languages: [...this.languages] };
  }

  /**
   * TFDS's message for a Translation has no place for encoders.
   * @internal
   */
  protected override describe(): [Description, ProtoField | undefined] {
    if (!Object.values<Text<E>>(this.features as Record<string, Text<E>>).some((text) => text.usesEncoder))
      return super.describe();
    return [{ typeName: FeaturesDict.typeName, content: super.toJsonContent(), doc: this.doc }, "featuresDict"];
  }
}

function textsFor<Language extends string, E extends Encoder>(
  options: TranslationOptions<Language, E>,
): Record<Language, Text<E>> {
  const { languages, encoder } = options;
  const isValid = Array.isArray(languages) && languages.every((language) => typeof language === "string");
  if (!isValid || languages.length === 0 || new Set(languages).size < languages.length)
    throw mismatch("{ languages } with a list of different names", languages ?? options);
  const encoders = (Array.isArray(encoder) ? encoder : languages.map(() => encoder)) as E[];
  if (encoders.length !== languages.length)
    throw mismatch(`an encoder for each of ${languages.length} languages`, encoders.length);
  const texts = languages.map((language, i) => [language, new Text({ encoder: encoders[i] })]);
  return Object.fromEntries(texts) as Record<Language, Text<E>>;
}
