import { refuseSpecialTokens } from "../core/special-tokens.js";
import { pathOf, type TokenizerKind } from "../core/tokenizer.js";
import { exportSentencePiece } from "../export/published.js";
import { showValue } from "../platform/index.js";
import { PieceType } from "../published/codes.js";
import { ModelSettings } from "../published/model-settings.js";
import { SpecialIds, type FormatDefaults, type LoadContext } from "../published/special-ids.js";
import { PublishedTokenizer } from "../published/tokenizer.js";
import { SentencePieceCodec } from "./codec.js";
import { startsLikeModel } from "./model-file.js";

/**
 * A .model has no template, so `transformers` takes one from the tokenizer's class. These are the families whose
 * classes keep the model's ids, with what each puts around a text unless its settings say otherwise.
 */
const FAMILIES = [
  { names: /^(t5|mt5|umt5|longt5)$/, addsBos: false, addsEos: true },
  { names: /^(llama|mistral|mixtral|gemma\d*(_text)?)$/, addsBos: true, addsEos: false },
];

/** Such as "t5", from the class `T5TokenizerFast` or else from the model's type. */
function familyName({ tokenizerConfig, config }: ModelSettings): string | undefined {
  const name = tokenizerConfig.tokenizer_class ?? config.tokenizer_class ?? config.model_type;
  return typeof name === "string" ? name.replace(/Tokenizer(Fast)?$/, "").toLowerCase() : undefined;
}

function defaultsOf(codec: SentencePieceCodec, { file, settings, options, onWarning }: LoadContext): FormatDefaults {
  const { trainer, types } = codec.model;
  const controlId = (token: string): number | undefined => {
    const id = codec.idOf(token);
    return id !== undefined && types[id] === PieceType.control ? id : undefined;
  };
  const idsOf = (token: string | null | undefined, ownToken: string): number[] => {
    const id = token ? codec.idOf(token) : controlId(ownToken);
    return id === undefined ? [] : [id];
  };
  const name = familyName(settings);
  const family = FAMILIES.find(({ names }) => names.test(name ?? ""));
  if (name !== undefined && !family) {
    onWarning(
      `${pathOf(file)} gives SentencePiece's own ids. For a model of the type ${showValue(name)}, transformers may ` +
        "renumber them or add other special tokens. To get the ids that the model knows, use its tokenizer.json.",
    );
  }
  const addsBos = settings.tokenizerConfig.add_bos_token ?? family?.addsBos;
  const addsEos = settings.tokenizerConfig.add_eos_token ?? family?.addsEos;
  const eos = idsOf(settings.token("eos"), trainer.eosPiece);
  const start = addsBos ? idsOf(settings.token("bos"), trainer.bosPiece) : [];
  const end = addsEos ? eos : [];
  let between = [...end, ...start];
  // With no template to go by, the end token keeps two texts apart.
  if (!family && between.length === 0 && options.addEos !== false) between = idsOf(options.eosToken, trainer.eosPiece);
  return {
    templates: { one: { start, between: [], end }, several: { start, between, end } },
    eosId: controlId(trainer.eosPiece) ?? null,
    padId: controlId(trainer.padPiece),
  };
}

/** SentencePiece's .model, of the type Unigram or BPE. Its oracle is Python's `sentencepiece`. */
export const sentencePieceKind: TokenizerKind = {
  recognizes: ({ bytes }) => startsLikeModel(bytes),

  load(files, options, onWarning) {
    refuseSpecialTokens(options, `${pathOf(files[0])}, which lists its own,`);
    const context = { file: files[0], settings: new ModelSettings(files), options, onWarning };
    const codec = new SentencePieceCodec(context.file);
    return new PublishedTokenizer(codec, new SpecialIds(codec, defaultsOf(codec, context), context), files);
  },

  exportFiles: exportSentencePiece,
};
