import { showValue } from "../../support/format.js";
import type { FeatureConnector, FeatureOptions } from "../connector.js";
import { FeatureError, mismatch } from "../errors.js";
import { tfdsName } from "../stored/descriptions.js";
import { setting, type JsonObject } from "../stored/json-content.js";
import { isRecord } from "../tensors/tensor-info.js";
import { mapNamed } from "./features-dict.js";
import { Sequence } from "./sequence.js";
import { Text } from "./text.js";

type Texts<Language extends string> = { readonly [Key in Language]?: string | readonly string[] };

/** The options of a `TranslationVariableLanguages`. */
export interface TranslationVariableLanguagesOptions<Language extends string = string> extends FeatureOptions {
  /** The codes that an example may have. Default: any. */
  languages?: readonly Language[];
}

/** Python's order of strings, which is by code points. */
const compareTexts = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));

const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

/**
 * Any number of texts in each of some languages: `{ fr: ["chat", "chatte"], en: "cat" }`. They are read in sorted
 * order, as `{ language: ["en", "fr", "fr"], translation: ["cat", "chat", "chatte"] }`.
 */
export class TranslationVariableLanguages<const Language extends string = string> extends Sequence<
  { language: Text; translation: Text },
  Texts<Language>
> {
  static override readonly typeName: string = tfdsName("translation_feature.TranslationVariableLanguages");
  /** Sorted. Undefined if any language will do. */
  readonly languages: readonly Language[] | undefined;

  constructor(options: TranslationVariableLanguagesOptions<Language> = {}) {
    super({ language: new Text(), translation: new Text() }, { doc: options.doc });
    const { languages = [] } = options;
    if (!isRecord(options) || !isTextList(languages)) throw mismatch("{ languages } with a list of names", options);
    this.languages = languages.length > 0 ? [...new Set<Language>(languages)].sort(compareTexts) : undefined;
  }

  /** The reverse of `toJsonContent`. */
  static override fromJsonContent(content: JsonObject): FeatureConnector {
    return new TranslationVariableLanguages({ languages: setting(content, "languages") as string[] | undefined });
  }

  override toJsonContent(): JsonObject {
    return { ...(this.languages && { languages: [...this.languages] }), variableLanguagesPerExample: true };
  }

  override encodeExample(value: Texts<Language>): unknown {
    if (!isRecord(value) || value instanceof Map)
      throw mismatch("an object with a text or a list of texts for each language", value);
    const byLanguage = mapNamed(value as Record<string, unknown>, (given, language) => this.#textsIn(language, given));
    const rows = Object.keys(byLanguage)
      .sort(compareTexts)
      .flatMap((language) => byLanguage[language].map((translation) => ({ language, translation })));
    // The Sequence takes these rows, which are no input of this class.
    return super.encodeExample(rows as never);
  }

  override toString(): string {
    return `TranslationVariableLanguages(${this.languages?.join(", ") ?? "any language"})`;
  }

  #textsIn(language: string, given: unknown): string[] {
    if (given === undefined) return [];
    if (this.languages?.includes(language as Language) === false)
      throw new FeatureError(`${showValue(language)} is none of the languages ${this.languages.join(", ")}.`);
    const texts = typeof given === "string" ? [given] : given;
    if (isTextList(texts)) return texts.toSorted(compareTexts);
    throw mismatch("a text or a list of texts", given);
  }
}
