import { VocabularyError } from "../core/errors.js";
import { refuseSpecialTokens } from "../core/special-tokens.js";
import { pathOf, type TokenizerKind } from "../core/tokenizer.js";
import { exportTokenizerJson } from "../export/published.js";
import { decodeUtf8 } from "../platform/index.js";
import { ModelSettings, damagedFile, isObject } from "../published/model-settings.js";
import { SpecialIds, type FormatDefaults, type LoadContext } from "../published/special-ids.js";
import { PublishedTokenizer, type Codec } from "../published/tokenizer.js";
import { FastCodec } from "./fast-codec.js";
import { LibraryCodec } from "./library-codec.js";
import type { ModelSource } from "./models.js";
import { readOutline } from "./outline.js";
import { readPostProcessor } from "./post-processors.js";
import { Damaged, NotCovered, type Section } from "./section.js";

const USUAL_PAD_TOKENS = ["<pad>", "[PAD]"];

function defaultsOf(root: Section, codec: Codec, settings: ModelSettings): FormatDefaults {
  const templates = readPostProcessor(root.optionalSection("post_processor"));
  const framingIds = [templates.one, templates.several].flatMap((framing) => Object.values(framing ?? {}).flat());
  const isId = (id: number | undefined): boolean => id !== undefined && id < codec.vocabSize;
  if (!framingIds.every(isId)) throw new Damaged("its post_processor has an id that is not in its vocabulary");
  const padIds = [
    settings.configuredId("pad"),
    root.optionalSection("padding")?.count("pad_id"),
    ...USUAL_PAD_TOKENS.map((token) => codec.idOf(token)),
  ];
  // A template that closes a text has marked its end, as BERT's does with [SEP].
  const eosIds = [templates.one.end.at(-1), settings.configuredId("eos")];
  return { templates, eosId: eosIds.find(isId), padId: padIds.find(isId) };
}

function codecFor(root: Section, source: ModelSource, context: LoadContext): Codec {
  try {
    if (root.string("version", "1.0") !== "1.0") throw new NotCovered("a newer version of the format");
    return new FastCodec(root, source, context.options);
  } catch (error) {
    if (!(error instanceof NotCovered)) throw error;
    return new LibraryCodec(root, error.message, context);
  }
}

function open(context: LoadContext): { codec: Codec; specialIds: SpecialIds } {
  const { file, settings } = context;
  const { root, source } = readOutline(file.bytes);
  if (!isObject(root.value("model"))) {
    throw new VocabularyError(`${pathOf(file)} is JSON, but has no "model". Give the model's tokenizer.json.`);
  }
  const codec = codecFor(root, source, context);
  return { codec, specialIds: new SpecialIds(codec, defaultsOf(root, codec, settings), context) };
}

/** Hugging Face's tokenizer.json. Its oracle is Python's `tokenizers`. */
export const huggingFaceKind: TokenizerKind = {
  recognizes({ name, bytes }) {
    return name === "tokenizer.json" || /^\s*\{\s*"[^"\n]*"\s*:/.test(decodeUtf8(bytes.subarray(0, 200)));
  },

  load(files, options, onWarning) {
    const [file] = files;
    refuseSpecialTokens(options, `${pathOf(file)}, which lists its own,`);
    try {
      const { codec, specialIds } = open({ file, settings: new ModelSettings(files), options, onWarning });
      return new PublishedTokenizer(codec, specialIds, files);
    } catch (error) {
      if (error instanceof Damaged) throw damagedFile(file, error.message);
      if (error instanceof NotCovered) {
        throw new VocabularyError(
          `${pathOf(file)} has ${error.message}, which is not supported. Use another tokenizer.`,
        );
      }
      throw error;
    }
  },

  exportFiles: exportTokenizerJson,
};
