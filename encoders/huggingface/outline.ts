// Parses a tokenizer.json apart from its vocabulary and its merges, which the engine reads straight from the bytes.
import { decodeUtf8, isUtf8 } from "../platform/index.js";
import { Engine } from "../published/engine.js";
import type { ModelSource } from "./models.js";
import { Damaged, ROOT, Section } from "./section.js";

const OPEN_LIST = 0x5b;
const OPEN_OBJECT = 0x7b;

/** In `root`, the vocabulary and the merges are empty. */
export function readOutline(bytes: Uint8Array): { root: Section; source: ModelSource } {
  if (!isUtf8(bytes)) throw new Damaged("it is not UTF-8 text");
  const engine = new Engine();
  const fileAt = engine.keep(bytes);
  const extentsAt = engine.keep(new Int32Array(4));
  const notJson = new Damaged("it is cut short, or is not valid JSON");
  if (!engine.call.locateLists(fileAt, extentsAt)) throw notJson;
  const [vocabularyStart, vocabularyEnd, mergesStart, mergesEnd] = engine.integersAt(extentsAt, 4);
  const vocabulary = { start: vocabularyStart, end: vocabularyEnd };
  const merges = { start: mergesStart, end: mergesEnd };
  const lists = [vocabulary, merges].filter(
    ({ start }) => start > 0 && [OPEN_LIST, OPEN_OBJECT].includes(bytes[start]),
  );

  let text = "";
  let copied = 0;
  for (const { start, end } of lists.toSorted((first, second) => first.start - second.start)) {
    text += decodeUtf8(bytes, copied, start) + (bytes[start] === OPEN_LIST ? "[]" : "{}");
    copied = end;
  }
  let value: unknown;
  try {
    value = JSON.parse(text + decodeUtf8(bytes, copied));
  } catch {
    throw notJson;
  }
  const source = {
    engine,
    vocabularyAt: lists.includes(vocabulary) ? fileAt + vocabulary.start : undefined,
    mergesAt: lists.includes(merges) ? fileAt + merges.start : undefined,
  };
  return { root: new Section(value, ROOT), source };
}
