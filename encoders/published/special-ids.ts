// Which ids end and pad a sequence, and which go around a text in a shard.
import { VocabularyError } from "../core/errors.js";
import { pathOf, type Framing, type TokenizerFile, type TokenizerOptions } from "../core/tokenizer.js";
import { showValue } from "../platform/index.js";
import type { ModelSettings } from "./model-settings.js";
import type { Codec } from "./tokenizer.js";

/** What `tokenizer(text)` and `tokenizer(text, other)` put around the texts in `transformers`. */
export interface Templates {
  one: Framing;
  /** Undefined if its form is not "start, first text, between, second text, end". */
  several: Framing | undefined;
}

/** What a format finds in its own file, to go by where the files beside it name no token. */
export interface FormatDefaults {
  templates: Templates;
  /** `null` if the tokenizer is known to have no such token. */
  eosId: number | null | undefined;
  padId: number | undefined;
}

export interface LoadContext {
  file: TokenizerFile;
  settings: ModelSettings;
  options: TokenizerOptions;
  onWarning(message: string): void;
}

export class SpecialIds {
  readonly eosId: number | undefined;
  readonly padId: number | undefined;
  private readonly templates: Templates;
  /** Why the end of a text cannot be marked, if it should be and cannot. */
  private readonly doubt: string | undefined;

  constructor(
    codec: Codec,
    defaults: FormatDefaults,
    private readonly context: LoadContext,
  ) {
    const { file, settings, options } = context;
    this.templates = defaults.templates;
    const padToken = settings.token("pad");
    this.padId = padToken ? codec.idOf(padToken) : defaults.padId;

    const eosToken = options.eosToken ?? settings.token("eos");
    if (typeof eosToken === "string") {
      this.eosId = codec.idOf(eosToken);
      const absence = `${pathOf(file)} has no token ${showValue(eosToken)}`;
      if (this.eosId === undefined && options.eosToken !== undefined) {
        throw new VocabularyError(`${absence}. Give --eos_token a token of its vocabulary.`);
      }
      if (this.eosId === undefined) this.doubt = `${absence}, which the model's settings name as its end token.`;
    } else if (eosToken === null) {
      this.eosId = this.templates.one.end.at(-1);
    } else {
      this.eosId = defaults.eosId ?? undefined;
      if (defaults.eosId === undefined) this.doubt = `${pathOf(file)} does not say which token ends a text.`;
    }
    if (options.addEos === true && this.eosId === undefined) this.doubt ??= `${pathOf(file)} has no end token.`;
    this.warnOfLimits(codec);
  }

  framing(texts: "one" | "several"): Framing {
    const template = this.templates[texts];
    if (!template) {
      throw new VocabularyError(
        `${pathOf(this.context.file)} reorders or repeats the texts of a pair. Join them into one text first.`,
      );
    }
    if (this.context.options.addEos === false) return template;
    if (this.doubt) {
      throw new VocabularyError(`${this.doubt} Name the token with --eos_token, or add none with --add_eos=false.`);
    }
    if (this.eosId === undefined || template.end.at(-1) === this.eosId) return template;
    return { ...template, end: [...template.end, this.eosId] };
  }

  /** The ids without the special ones at their start and their end. */
  stripped(ids: readonly number[]): number[] {
    const { start, end } = this.templates.one;
    const trailing = [...end, this.eosId, this.padId];
    const first = start.every((id, index) => ids[index] === id) ? start.length : 0;
    return ids.slice(first, ids.findLastIndex((id) => !trailing.includes(id)) + 1);
  }

  private warnOfLimits(codec: Codec): void {
    const { file, settings, options, onWarning } = this.context;
    if (options.addEos === false && this.eosId !== undefined && this.templates.one.end.at(-1) === this.eosId) {
      const token = showValue(codec.tokenOf(this.eosId));
      onWarning(`${pathOf(file)} itself ends each text with ${token}, and --add_eos=false does not remove that.`);
    }
    const missing = settings.addedTokens().filter((token) => codec.idOf(token) === undefined);
    if (missing.length > 0) {
      onWarning(
        `The model's settings add tokens that ${pathOf(file)} lacks, such as ${showValue(missing[0])} ` +
          `(${missing.length} in all). They are encoded as plain text. To get their ids, use the tokenizer.json ` +
          "that save_pretrained writes.",
      );
    }
  }
}
