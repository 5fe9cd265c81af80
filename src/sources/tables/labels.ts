// The `label` column of tables.
import { compareTokens } from "../../../encoders/core/token-counts.js";
import { TokenTable } from "../../../encoders/core/token-table.js";
import { decodeUtf8 } from "../../../encoders/core/utf8.js";
import type { TextSource } from "../text-source.js";

/** The labels that occur: by value if all are whole numbers, else by code point. */
export async function distinctLabels(sources: TextSource<unknown>[]): Promise<string[]> {
  const table = new TokenTable();
  for (const source of sources) {
    const stride = source.columns.length * 2;
    for await (const { rows, bytes, bounds } of source.batches()) {
      table.addTokens(bytes, bounds.subarray(source.columns.indexOf("label") * 2, rows * stride), stride);
      table.forgetNumbers();
    }
  }
  const list = table.result();
  const labels = Array.from({ length: list.counts.length }, (_, index) => index)
    .sort((a, b) => compareTokens(list, a, b))
    .map((index) => decodeUtf8(list.bytes, list.offsets[index], list.offsets[index + 1]));
  return labels.every((label) => /^-?\d+$/.test(label)) ? labels.sort((a, b) => Number(a) - Number(b)) : labels;
}
