// How --dropped describes a sample: where it comes from, and its text as it was read.
import { isAbsolute, relative, sep } from "node:path";
import type { SamplePlace } from "../../../problem/errors.js";
import type { Field } from "../../../problem/fields.js";
import type { StepSample } from "../../../steps/step.js";
import { textFields } from "../../../steps/texts.js";
import { isLocal } from "../../../storage/storages.js";
import type { ColumnBatch } from "../read/sample-batch.js";

/** Describes the samples of one job. */
export class Originals {
  private readonly textKeys: string[];
  private readonly numberFields: Field[];
  private readonly columnKeys: string[];
  private lastPath = { given: "", shown: "" };

  /** Paths below `folder` are given from there. */
  constructor(
    fields: readonly Field[],
    private readonly folder: string,
  ) {
    this.textKeys = textFields("", fields).map(({ key }) => key);
    this.numberFields = fields.filter(({ type }) => type === "class" || type === "real");
    this.columnKeys = fields.filter(({ type }) => type === "column").map(({ key }) => key);
  }

  /** A JSON object for the sample in this row of the batch. */
  describe(sample: StepSample, batch: ColumnBatch, row: number, place: SamplePlace): string {
    const { textKeys } = this;
    const { origins } = batch;
    const where = origins
      ? { file: this.shown(origins.files[row] ?? origins.files[0]), [origins.unit]: origins.numbers?.[row] }
      : { part: place.part, sample: place.sample };
    const text =
      textKeys.length === 1 ? sample[textKeys[0]] : Object.fromEntries(textKeys.map((key) => [key, sample[key]]));
    const json = JSON.stringify({ split: place.split, ...where, text });
    const columns = this.columnsOf(sample, batch, row);
    return columns.length === 0 ? json : `${json.slice(0, -1)},"columns":{${columns.join(",")}}}`;
  }

  /** The members of a JSON object. A further column's cell is JSON already, and parsing it could round a number. */
  private columnsOf(sample: StepSample, { columns }: ColumnBatch, row: number): string[] {
    const members = this.numberFields.map((field) => {
      const value = sample[field.key];
      return `${JSON.stringify(field.key)}:${JSON.stringify(field.type === "class" ? field.labels[value as number] : value)}`;
    });
    for (const [index, key] of this.columnKeys.entries()) {
      const at = 2 * (row * this.columnKeys.length + index);
      const cell = Buffer.from(columns!.bytes.subarray(columns!.bounds[at], columns!.bounds[at + 1])).toString();
      members.push(`${JSON.stringify(key)}:${cell.replace(/[\r\n]/g, " ") || "null"}`);
    }
    return members;
  }

  private shown(given: string): string {
    if (given === this.lastPath.given) return this.lastPath.shown;
    const way = isLocal(given) ? relative(this.folder, given) : given;
    const isOutside = way.split(sep)[0] === ".." || isAbsolute(way);
    this.lastPath = { given, shown: isOutside ? given : way };
    return this.lastPath.shown;
  }
}
