// A part of a tokenizer.json, such as its normalizer, read so that no option in it can be overlooked.
import { showValue } from "../platform/index.js";
import { isObject, type JsonObject } from "../published/model-settings.js";

/** The file has something that the fast path does not do exactly as the makers' library does. It is a noun phrase. */
export class NotCovered extends Error {}

/** The file cannot be a tokenizer. The message is a clause, such as "it is not valid JSON". */
export class Damaged extends Error {}

/** How to read each type of one role, such as each normalizer. */
export type Readers<Result> = Record<string, (section: Section) => Result>;

export class Section {
  private readonly fields: JsonObject;
  private readonly unread: Set<string>;

  /** `path` is where it is in the file, such as `model`. */
  constructor(
    value: unknown,
    readonly path: string,
  ) {
    if (!isObject(value)) throw new Damaged(`${path === ROOT ? "it" : `its ${path}`} is not a JSON object`);
    this.fields = value;
    this.unread = new Set(Object.keys(value));
  }

  /** Reads it by the table's entry for its type, which must then have looked at every field. */
  readBy<Result>(readers: Readers<Result>, defaultType = ""): Result {
    const type = this.string("type", defaultType);
    if (!Object.hasOwn(readers, type)) throw new NotCovered(`a ${this.path} of the type ${showValue(type)}`);
    const result = readers[type](this);
    this.requireAllRead();
    return result;
  }

  requireAllRead(): void {
    const [name] = this.unread;
    if (name !== undefined) throw this.notCovered(name);
  }

  notCovered(name: string): NotCovered {
    return new NotCovered(`the option ${showValue(name)} of its ${this.path}`);
  }

  /** Marks fields that change neither ids nor decoded text. */
  ignore(...names: string[]): void {
    for (const name of names) this.unread.delete(name);
  }

  /** A field that is `null` counts as absent. */
  value(name: string): unknown {
    this.unread.delete(name);
    return Object.hasOwn(this.fields, name) ? (this.fields[name] ?? undefined) : undefined;
  }

  has(name: string): boolean {
    return this.value(name) !== undefined;
  }

  string(name: string, fallback?: string): string {
    const value = this.value(name) ?? fallback;
    if (typeof value !== "string" || !value.isWellFormed()) throw this.wrong(name, "text");
    return value;
  }

  boolean(name: string, fallback?: boolean): boolean {
    const value = this.value(name) ?? fallback;
    if (typeof value !== "boolean") throw this.wrong(name, "true or false");
    return value;
  }

  count(name: string): number {
    const value = this.value(name);
    if (typeof value !== "number" || !Number.isInteger(value) || value < 0) throw this.wrong(name, "a whole number");
    return value;
  }

  list(name: string): unknown[] {
    const value = this.value(name);
    if (!Array.isArray(value)) throw this.wrong(name, "a list");
    return value;
  }

  section(name: string): Section {
    return new Section(this.value(name), this.path === ROOT ? name : this.path);
  }

  optionalSection(name: string): Section | undefined {
    return this.has(name) ? this.section(name) : undefined;
  }

  sections(name: string): Section[] {
    return this.list(name).map((value) => new Section(value, this.path === ROOT ? name : this.path));
  }

  private wrong(name: string, expected: string): Damaged {
    return new Damaged(`"${name}" in ${this.path === ROOT ? ROOT : `its ${this.path}`} is not ${expected}`);
  }
}

/** The path of the whole file. */
export const ROOT = "the file";
