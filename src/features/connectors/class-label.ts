import { existsSync } from "node:fs";
import { readVocabularyText, vocabularyLines } from "../../../encoders/core/vocabulary-file.js";
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import { InputError, errorMessage } from "../../support/errors.js";
import { writeFileAtomic } from "../../support/files.js";
import { plural, showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import { FeatureConnector, type FeatureOptions } from "../connector.js";
import { tfdsName } from "../stored/descriptions.js";
import { FeatureError, mismatch } from "../errors.js";
import { integerSetting, withoutDefaults, type JsonObject } from "../stored/json-content.js";
import { metadataPath } from "../stored/metadata-files.js";
import { TensorInfo } from "../tensors/tensor-info.js";

/** Give at most one of `names`, `namesFile` and `numClasses`. With none, set `names` before the first example. */
export interface ClassLabelOptions extends FeatureOptions {
  /** The names, in the order of their ids. */
  names?: readonly string[];
  /** A UTF-8 file with a name on each line. */
  namesFile?: string;
  /** For classes that are called "0", "1" and so on. */
  numClasses?: number;
}

const INFO = new TensorInfo({ dtype: "int32", shape: [] });
const SUFFIX = ".labels.txt";
const UNLABELLED = -1;

/** A class, given by name or id and read as its id. The id -1 means that an example has no label. */
export class ClassLabel extends FeatureConnector<string | number | bigint, number> {
  static override readonly typeName: string = tfdsName("class_label_feature.ClassLabel");
  #numClasses: number | undefined;
  #names: readonly string[] | undefined;
  #ids = new Map<string, number>();

  constructor(options: ClassLabelOptions = {}) {
    super(options);
    if (Array.isArray(options)) throw mismatch("options such as { names: [...] }", options);
    const { names, namesFile, numClasses } = options;
    if ([names, namesFile, numClasses].filter((given) => given !== undefined).length > 1)
      throw new FeatureError("A ClassLabel takes only one of names, namesFile and numClasses.");
    if (numClasses !== undefined && !(Number.isInteger(numClasses) && numClasses > 0 && numClasses <= 2 ** 31))
      throw mismatch("a whole number from 1 to 2^31 for numClasses", numClasses);
    this.#numClasses = numClasses;
    if (names !== undefined) this.names = names;
    if (namesFile !== undefined) this.#readNames(namesFile);
  }

  /** The reverse of `toJsonContent`. */
  static fromJsonContent(content: JsonObject): FeatureConnector {
    return new ClassLabel({ numClasses: integerSetting(content, "numClasses") || undefined });
  }

  override toJsonContent(): JsonObject {
    return withoutDefaults({ numClasses: this.#numClasses?.toString() });
  }

  /** Undefined until the classes are known. */
  get numClasses(): number | undefined {
    return this.#numClasses;
  }

  /** The names in the order of their ids. Once there are names, they cannot be changed. */
  get names(): readonly string[] {
    return this.#names ?? Array.from({ length: this.#numClasses ?? 0 }, (_, id) => String(id));
  }

  set names(names: readonly string[]) {
    const ids = idsByName(names);
    if (names.length !== (this.#numClasses ?? names.length))
      throw new FeatureError(
        `there are ${plural(names.length, "name")} for ${plural(this.#count(), "class", "classes")}.`,
      );
    const changed = this.#names?.findIndex((name, id) => name !== names[id]) ?? -1;
    if (changed >= 0)
      throw new FeatureError(
        `class ${changed} is already called ${showValue(this.names[changed])}, not ${showValue(names[changed])}.`,
      );
    this.#names = Object.freeze([...names]);
    this.#numClasses = names.length;
    this.#ids = ids;
  }

  /** The id of a name. */
  str2int(name: string): number {
    const number = /^\d+$/.test(name) ? Number(name) : undefined;
    const id = this.#names ? this.#ids.get(name) : number;
    if (id !== undefined && id < this.#count()) return id;
    const known = this.#names
      ? this.#names.slice(0, 20).map(showValue).join(", ") + (this.#names.length > 20 ? ", ..." : "")
      : `0 to ${this.#count() - 1}`;
    const hint = didYouMean(name, this.#names ?? []);
    throw new FeatureError(`there is no class ${showValue(name)}.${hint} The classes are ${known}.`);
  }

  /** The name of an id. */
  int2str(id: number): string {
    if (Number.isInteger(id) && id >= 0 && id < this.#count()) return this.#names?.[id] ?? String(id);
    throw mismatch(`a class id from 0 to ${this.#count() - 1}`, id);
  }

  getTensorInfo(): TensorInfo {
    return INFO;
  }

  encodeExample(label: string | number | bigint): number {
    if (typeof label === "string") return this.str2int(label);
    const id = typeof label === "bigint" ? Number(label) : label;
    if (Number.isInteger(id) && id >= UNLABELLED && id < this.#count()) return id;
    throw mismatch(`a class name, an id from 0 to ${this.#count() - 1}, or -1 for no label`, label);
  }

  override saveMetadata(folder: string, name?: string): void {
    if (this.#names) writeFileAtomic(metadataPath(folder, name, SUFFIX), `${this.#names.join("\n")}\n`);
  }

  override loadMetadata(folder: string, name?: string): void {
    const file = metadataPath(folder, name, SUFFIX);
    if (existsSync(file)) this.#readNames(file);
  }

  /** @internal */
  override get idRange(): { min: number; max: number } | undefined {
    return this.#numClasses === undefined ? undefined : { min: UNLABELLED, max: this.#numClasses - 1 };
  }

  override toText(id: number): string {
    const name = id === UNLABELLED ? "no label" : this.#names?.[id];
    return name === undefined ? String(id) : `${id} (${name})`;
  }

  override toString(): string {
    return `ClassLabel(${this.#numClasses ?? "unknown"} classes)`;
  }

  #count(): number {
    if (this.#numClasses !== undefined) return this.#numClasses;
    throw new FeatureError("the ClassLabel has no classes yet. Give it names, namesFile or numClasses.");
  }

  #readNames(file: string): void {
    const names = vocabularyLines(readVocabularyText(file)).map(trimWhiteSpace).filter(Boolean);
    try {
      this.names = names;
    } catch (error) {
      throw new InputError({ file }, errorMessage(error), { cause: error });
    }
  }
}

function idsByName(names: readonly string[]): Map<string, number> {
  if (!Array.isArray(names) || names.length === 0) throw mismatch("a list of one or more class names", names);
  const ids = new Map<string, number>();
  for (const name of names as unknown[]) {
    if (typeof name !== "string" || !fitsOnALine(name))
      throw mismatch("a class name: one line of text, with no white space at its ends", name);
    if (ids.has(name)) throw new FeatureError(`the class ${showValue(name)} is listed twice.`);
    ids.set(name, ids.size);
  }
  return ids;
}

/** Whether a label file gives the name back as it is. */
function fitsOnALine(name: string): boolean {
  return name !== "" && name === trimWhiteSpace(name) && !/^\uFEFF|[\r\n]/.test(name) && name.isWellFormed();
}
