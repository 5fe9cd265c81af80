// A thread that runs the makers' npm package `tokenizers` for ./library-codec.ts. The package's calls are asynchronous,
// and a tokenizer's are not, so the caller blocks while this thread awaits them. It runs on Node only.
import { createRequire } from "node:module";
import { workerData } from "node:worker_threads";
import type { Tokenizer } from "tokenizers";
import { IntList } from "../core/growing.js";
import type { Utf8Texts } from "../core/tokenizer.js";
import { serveBlockingCalls } from "../platform/blocking-thread.js";
import { decodeUtf8 } from "../platform/index.js";
import type { LibraryCalls } from "./library-codec.js";

/** The package keeps offsets and strings for every token of a batch, so its batches are kept small. */
const BYTES_IN_A_BATCH = 2 ** 18;
const NO_SPECIAL_TOKENS = { addSpecialTokens: false };

let library: typeof import("tokenizers");
let encoder: Tokenizer;
let decoder: Tokenizer;

function opened(json: string): Tokenizer {
  const tokenizer = library.Tokenizer.fromString(json);
  tokenizer.disableTruncation();
  tokenizer.disablePadding();
  return tokenizer;
}

function* batchesOf({ bytes, bounds }: Utf8Texts): Generator<string[]> {
  let batch: string[] = [];
  let size = 0;
  for (let index = 0; index < bounds.length; index += 2) {
    batch.push(decodeUtf8(bytes, bounds[index], bounds[index + 1]));
    size += bounds[index + 1] - bounds[index] + 1;
    if (size < BYTES_IN_A_BATCH) continue;
    yield batch;
    batch = [];
    size = 0;
  }
  if (batch.length > 0) yield batch;
}

/** A batch fails as a whole, so this finds the text that was at fault. */
async function firstFailure(batch: string[], batchError: unknown): Promise<{ index: number; reason: string }> {
  for (const [index, text] of batch.entries()) {
    try {
      await encoder.encode(text, null, NO_SPECIAL_TOKENS);
    } catch (error) {
      return { index, reason: (error as Error).message };
    }
  }
  throw batchError;
}

async function encode(texts: Utf8Texts): Promise<ReturnType<LibraryCalls["encode"]>> {
  const ids = new IntList();
  const starts = [0];
  for (const batch of batchesOf(texts)) {
    try {
      for (const encoding of await encoder.encodeBatch(batch, NO_SPECIAL_TOKENS)) {
        ids.pushAll(encoding.getIds());
        starts.push(ids.length);
      }
    } catch (error) {
      const { index, reason } = await firstFailure(batch, error);
      return { index: starts.length - 1 + index, reason };
    }
  }
  return { ids: ids.view(), starts: Int32Array.from(starts) };
}

serveBlockingCalls<LibraryCalls>(workerData, {
  loadLibrary() {
    library = createRequire(import.meta.url)("tokenizers");
  },
  open(json, jsonForEncoding) {
    decoder = opened(json);
    encoder = jsonForEncoding === undefined ? decoder : opened(jsonForEncoding);
    return Object.values(decoder.getVocab(true)).reduce((size, id) => Math.max(size, id + 1), 0);
  },
  idsOf: (tokens, inEncoder) => tokens.map((token) => (inEncoder ? encoder : decoder).tokenToId(token) ?? undefined),
  tokenOf: (id) => decoder.idToToken(id) ?? undefined,
  encode,
  decode: (ids) => decoder.decode([...ids], false),
});
