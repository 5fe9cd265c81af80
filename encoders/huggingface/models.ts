// The models of a tokenizer.json. Each sets the engine up with its vocabulary and options.
import { encodeUtf8 } from "../platform/index.js";
import { ModelFlag, Reading } from "../published/codes.js";
import { MARKER, fallbackToken, type Engine } from "../published/engine.js";
import { BYTE_CHARACTERS } from "./byte-alphabet.js";
import { Damaged, NotCovered, type Section } from "./section.js";

/** An engine with the file in its memory, and the addresses there of the model's two long lists. */
export interface ModelSource {
  engine: Engine;
  vocabularyAt: number | undefined;
  mergesAt: number | undefined;
}

export interface Model {
  unknownId: number | undefined;
  /** Whether a word may be cut before each "▁" that no token reaches across, with no change to its ids. */
  splitsAtFreeMarkers: boolean;
}

const LARGEST_POWER_OF_TEN = 308;

function requireRead(reading: Reading, list: string, fault: string): void {
  if (reading === Reading.damaged) throw new Damaged(`its ${list} ${fault}`);
  if (reading === Reading.unusual) throw new NotCovered(`a ${list} that is very large or has repeats`);
}

function readVocabulary(section: Section, { engine, vocabularyAt }: ModelSource, form: "list" | "object"): void {
  const isList = Array.isArray(section.value("vocab"));
  if (vocabularyAt === undefined || isList !== (form === "list")) throw new Damaged("its model has no vocabulary");
  requireRead(engine.call.readVocabulary(vocabularyAt), "vocabulary", "cannot be read");
}

function bpe(section: Section, source: ModelSource, isByteLevel: boolean): Model {
  const { engine, mergesAt } = source;
  for (const name of ["dropout", "continuing_subword_prefix", "end_of_word_suffix"]) {
    if (section.value(name)) throw section.notCovered(name);
  }
  readVocabulary(section, source, "object");
  if (!section.has("merges") || mergesAt === undefined) throw new Damaged("its model has no merges");
  requireRead(engine.call.readMerges(mergesAt), "list of merges", "does not fit its vocabulary");

  const unknownId = section.has("unk_token") ? engine.idOf(section.string("unk_token")) : undefined;
  const hasByteFallback = section.boolean("byte_fallback", false);
  const ignoresMerges = section.boolean("ignore_merges", false);
  const hasAllBytes = engine.setByteTokens(isByteLevel ? (byte) => BYTE_CHARACTERS[byte] : fallbackToken);
  const spellsAnything = hasAllBytes && (isByteLevel || hasByteFallback);
  if (!spellsAnything && section.has("unk_token") && unknownId === undefined) throw section.notCovered("unk_token");
  if (!spellsAnything && isByteLevel && hasByteFallback) throw section.notCovered("byte_fallback");

  let flags = isByteLevel ? ModelFlag.byteLevel : 0;
  if (hasByteFallback) flags |= ModelFlag.byteFallback;
  if (ignoresMerges) flags |= ModelFlag.ignoreMerges;
  if (section.boolean("fuse_unk", false)) flags |= ModelFlag.fuseUnknown;
  engine.call.useBpe(flags, unknownId ?? -1);
  if (isByteLevel || ignoresMerges || engine.idOf(MARKER) === undefined)
    return { unknownId, splitsAtFreeMarkers: false };
  // A character that is dropped or replaced would put a "▁" next to something that the text does not show.
  const dropsNothing = spellsAnything || unknownId !== undefined;
  return { unknownId, splitsAtFreeMarkers: dropsNothing && !mergesStandIns(engine, unknownId) };
}

/** Whether the unknown token or a byte's token takes part in a merge. */
function mergesStandIns(engine: Engine, unknownId: number | undefined): boolean {
  const isStandIn = new Uint8Array(engine.call.idLimit.value);
  const byteIds = engine.integersAt(engine.call.byteIdsAddress(), 256);
  for (const id of [...byteIds, unknownId ?? -1]) {
    if (id >= 0) isStandIn[id] = 1;
  }
  return engine.call.mergesAnyOf(engine.keep(isStandIn)) === 1;
}

function unigram(section: Section, source: ModelSource): Model {
  const { engine } = source;
  for (let exponent = 0; exponent <= LARGEST_POWER_OF_TEN; exponent++) {
    engine.call.setPowerOfTen(exponent, Number(`1e${exponent}`));
  }
  readVocabulary(section, source, "list");
  const unknownId = section.has("unk_id") ? section.count("unk_id") : undefined;
  if (unknownId !== undefined && unknownId >= engine.call.idLimit.value) {
    throw new Damaged("its unknown token is not in its vocabulary");
  }
  engine.setByteTokens(fallbackToken);
  engine.call.useUnigram(section.boolean("byte_fallback", false) ? ModelFlag.byteFallback : 0, unknownId ?? -1);
  return { unknownId, splitsAtFreeMarkers: false };
}

function wordPiece(section: Section, source: ModelSource): Model {
  const { engine } = source;
  readVocabulary(section, source, "object");
  const unknownId = engine.idOf(section.string("unk_token"));
  const maxCharacters = Math.min(section.count("max_input_chars_per_word"), 2 ** 31 - 1);
  const prefix = encodeUtf8(section.string("continuing_subword_prefix"));
  engine.call.useWordPiece(unknownId ?? -1, maxCharacters, ...engine.stage(prefix));
  return { unknownId, splitsAtFreeMarkers: false };
}

/** Older files do not name their model's type. */
function impliedType(section: Section): string {
  if (section.has("merges")) return "BPE";
  if (Array.isArray(section.value("vocab"))) return "Unigram";
  return section.has("max_input_chars_per_word") ? "WordPiece" : "WordLevel";
}

export function readModel(section: Section, source: ModelSource, isByteLevel: boolean): Model {
  const readers = {
    BPE: () => bpe(section, source, isByteLevel),
    Unigram: () => unigram(section, source),
    WordPiece: () => wordPiece(section, source),
  };
  const type = section.string("type", impliedType(section));
  if (isByteLevel && type !== "BPE") throw new NotCovered("a byte-level model that is not BPE");
  return section.readBy(readers, type);
}
