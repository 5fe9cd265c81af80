// Counts the examples that the filters `parallel` and `length` would drop with their default settings.
import type { Example } from "../../records/example.js";
import { faultOfPair } from "../../steps/filters/parallel.js";
import type { StoredDataset } from "../open/stored-dataset.js";

/** Decoding is slow, so only this many of a split's pairs are looked at. */
const CHECKED_PAIRS = 250_000;
/** A feature with more values than this is no empty text with a prefix. */
const LONGEST_EMPTY_TEXT = 64;

export const EMPTY_TEXT = "empty";

export class TextFaults {
  checked = 0;
  /** By the reason that the filter would give. */
  readonly counts = new Map<string, number>();
  readonly isPairs: boolean;
  private readonly names: string[];

  constructor(private readonly dataset: StoredDataset) {
    const isText = (name: string): boolean => dataset.features.get(name)?.kind === "text";
    this.isPairs = isText("inputs") && isText("targets");
    this.names = [...dataset.features.keys()].filter(isText);
  }

  add(example: Example): void {
    if (this.names.length === 0 || (this.isPairs && this.checked === CHECKED_PAIRS)) return;
    this.checked++;
    const fault = this.faultOf(example);
    if (fault !== undefined) this.counts.set(fault, (this.counts.get(fault) ?? 0) + 1);
  }

  private faultOf(example: Example): string | undefined {
    if (this.isPairs) return faultOfPair(this.textOf(example, "inputs"), this.textOf(example, "targets"));
    const isEmpty = (name: string): boolean =>
      example[name]?.values.length <= LONGEST_EMPTY_TEXT && this.textOf(example, name) === "";
    return this.names.some(isEmpty) ? EMPTY_TEXT : undefined;
  }

  /** The text as a filter saw it, before it was given its prefix. */
  private textOf(example: Example, name: string): string {
    const { features, prefixes } = this.dataset;
    const text = example[name] ? String(features.get(name)!.decode(example[name])) : "";
    const prefix = prefixes?.[name]?.trimEnd() ?? "";
    return prefix !== "" && text.startsWith(prefix) ? text.slice(prefix.length).trimStart() : text;
  }
}
