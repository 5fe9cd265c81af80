import { didYouMean } from "../../support/suggest.js";
import { ProblemError } from "../errors.js";
import { snakeCase } from "./class-names.js";
import { callingPlace } from "../stack.js";
import { describeLoadedFiles } from "../loading/user-files.js";

export interface Registration<Value> {
  name: string;
  value: Value;
  /** The user's file and line that registered it, if they can be told. */
  file: string | undefined;
  line: number | undefined;
  /** Whether it is part of this package. */
  isBuiltIn: boolean;
}

/** A decorator, standard or legacy, that also works as a plain function. */
export interface Register<Value> {
  /** `@register`, `register(Class)` or `register(Class, "name")`. */
  <T extends Value>(value: T, nameOrContext?: string | ClassDecoratorContext): T;
  /** `@register()` or `@register("name")`. */
  (name?: string): <T extends Value>(value: T, context?: ClassDecoratorContext) => T;
}

let tellReplacement: (message: string) => void = () => {};

/** `listener` hears of each built-in, of any registry, whose name a user takes from now on. */
export function onReplacement(listener: (message: string) => void): void {
  tellReplacement = listener;
}

/**
 * Named things of one kind, such as problems. A user's hides a built-in of the same name, whichever is loaded first,
 * so that a release can add built-ins without breaking anyone.
 */
export class Registry<Value extends { name: string }> {
  private readonly builtIns = new Map<string, Registration<Value>>();
  private readonly users = new Map<string, Registration<Value>>();

  /** `admit` throws if the value or its name will not do. `listAdvice` says how to see all the names. */
  constructor(
    private readonly noun: string,
    private readonly listAdvice: string,
    private readonly admit: (value: Value, name: string, where: string) => void,
  ) {}

  /** The decorator that users get. */
  readonly register = this.decorator(false);
  /** The decorator for what is part of this package. */
  readonly registerBuiltIn = this.decorator(true);

  /** What each name stands for, sorted by name. */
  all(): Registration<Value>[] {
    return [...new Map([...this.builtIns, ...this.users]).values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  find(name: string): Registration<Value> | undefined {
    return this.users.get(name) ?? this.builtIns.get(name);
  }

  /** Also one that a user's hides. */
  findBuiltIn(name: string): Registration<Value> | undefined {
    return this.builtIns.get(name);
  }

  isReplaced(name: string): boolean {
    return this.users.has(name) && this.builtIns.has(name);
  }

  get(name: string): Registration<Value> {
    const entry = this.find(name);
    if (entry) return entry;
    const names = this.all().map((each) => each.name);
    const advice = didYouMean(name, names) || ` ${this.listAdvice}`;
    throw new ProblemError(`There is no ${this.noun} named "${name}".${advice}\n${describeLoadedFiles()}`);
  }

  private decorator(isBuiltIn: boolean): Register<Value> {
    return ((first?: Value | string, second?: Value | string | ClassDecoratorContext): unknown => {
      const place = isBuiltIn ? undefined : callingPlace();
      const add = (value: Value, given: unknown, context?: unknown): Value => {
        const className = value?.name || (context as ClassDecoratorContext | undefined)?.name || "";
        const name = typeof given === "string" ? given : snakeCase(className);
        this.add({ name, value, file: place?.file, line: place?.line, isBuiltIn });
        return value;
      };
      if (first !== undefined && typeof first !== "string") return add(first, second, second);
      if (typeof second === "function") return add(second, first);
      return (value: Value, context?: ClassDecoratorContext) => add(value, first, context);
    }) as Register<Value>;
  }

  private add(entry: Registration<Value>): void {
    const { name, value } = entry;
    if (this.find(name)?.value === value) return;
    const entries = entry.isBuiltIn ? this.builtIns : this.users;
    const earlier = entries.get(name);
    if (earlier) {
      throw new ProblemError(
        `The ${this.noun} name "${name}" is registered twice: in ${placeOf(earlier)} and in ${placeOf(entry)}. ` +
          "Rename a class, or pass the decorator another name.",
      );
    }
    this.admit(value, name, placeOf(entry));
    entries.set(name, entry);
    if (this.isReplaced(name))
      tellReplacement(`The ${this.noun} "${name}" in ${placeOf(this.get(name))} replaces the built-in one.`);
  }
}

function placeOf({ file, line }: Registration<unknown>): string {
  return file === undefined ? "an unknown file" : `${file}:${line}`;
}
