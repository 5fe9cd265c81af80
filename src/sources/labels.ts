// The `label` column of tables.
import { compareTokens } from "../../encoders/token-counts.js";
import { TokenTable, paddedView } from "../../encoders/token-table.js";
import { decodeUtf8 } from "../../encoders/utf8.js";
import type { TextSource } from "./text-source.js";

/** The labels that occur: by value if all are whole numbers, else by code point. */
export async function distinctLabels(sources: TextSource<unknown>[]): Promise<string[]> {
  const table = new TokenTable();
  for (const source of sources) {
    const stride = source.columns.length * 2;
    for await (const { rows, bytes, bounds } of source.batches()) {
      const view = paddedView(bytes);
      for (let at = source.columns.indexOf("label") * 2; at < rows * stride; at += stride)
        table.intern(view, bounds[at], bounds[at + 1]);
    }
  }
  const list = table.list();
  const labels = Array.from({ length: table.size }, (_, index) => index)
    .sort((a, b) => compareTokens(list, a, b))
    .map((index) => decodeUtf8(list.bytes, list.offsets[index], list.offsets[index + 1]));
  return labels.every((label) => /^-?\d+$/.test(label)) ? labels.sort((a, b) => Number(a) - Number(b)) : labels;
}
