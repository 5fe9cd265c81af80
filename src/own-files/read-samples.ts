// The samples of one split's files: the shape reads the columns, and the templates are filled in from them.
import type { Column } from "../sources/tables/columns.js";
import { jsonKey, type TextSource } from "../sources/text-source.js";
import { columnsInUse } from "./columns/in-use.js";
import { rearrange, type CellRecipe } from "../sources/rearrange.js";
import type { SampleReading } from "./description.js";
import type { FileSet } from "./shapes/file-set.js";
import { shapeOf } from "./shapes/shapes.js";

/** Only the training files are shared out by group, so only they are read with `hasGroups`. */
export function readSamples(files: FileSet, reading: SampleReading, hasGroups = false): TextSource<object> {
  const { templates, extraColumns, groupColumn } = reading;
  const { messages, ...texts } = reading.columns;
  const columns: Record<string, Column> = { ...texts, ...extraColumns };
  if (messages !== undefined) columns[jsonKey("messages")] = messages;
  if (groupColumn && hasGroups) columns[groupColumn.key] = groupColumn.column;
  // The braces keep the keys of the templates' columns apart from those of a sample.
  const inTemplates = columnsInUse({ columns: {}, templates });
  const toRead = { ...columns, ...Object.fromEntries(inTemplates.map((column, index) => [`{${index}}`, column])) };
  const source = shapeOf(files).read(files, toRead, reading);

  const cells: Record<string, CellRecipe> = {};
  for (const key of Object.keys(columns)) cells[key] = [source.columns.indexOf(key)];
  for (const [key, template] of Object.entries(templates)) {
    cells[key] = template.map((part) =>
      typeof part === "string" ? part : source.columns.indexOf(`{${inTemplates.indexOf(part.column)}}`),
    );
  }
  if (groupColumn && !hasGroups) cells[groupColumn.key] = ["null"];
  return rearrange(source, cells);
}
