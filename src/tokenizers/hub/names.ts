import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";

export const COMMIT = /^[0-9a-f]{40}$/;

const OWNER_OR_MODEL = String.raw`\w(?:[\w.-]*\w)?`;
/** A branch, a tag or a commit. It may have several parts, as `refs/pr/1` has. */
const REVISION = String.raw`\w[\w.+-]*(?:/\w[\w.+-]*)*`;
const NAME = new RegExp(`^(${OWNER_OR_MODEL}/${OWNER_OR_MODEL})(?:@(${REVISION}))?$`);
/** `data/tokenizer.json` has the form of a name, but is far more likely to be a mistyped path. */
const VOCABULARY_FILE = /\.(json|model|txt|vocab|subwords|tokens)$/i;

export interface HubName {
  /** As the user wrote it. */
  text: string;
  /** `owner/model`. */
  repository: string;
  revision: string;
}

/** Whether `text` has the form `owner/model[@revision]`. A relative path may have it too, so look for a file first. */
export function isHubName(text: string): boolean {
  return matchName(text) !== undefined && !VOCABULARY_FILE.test(text);
}

export function parseHubName(text: string): HubName {
  const name = matchName(text);
  if (name) return name;
  throw new UsageError(
    `${showValue(text)} is not the name of a model on the Hugging Face Hub. ` +
      'Give "owner/model" or "owner/model@revision", such as "openai-community/gpt2".',
  );
}

function matchName(text: string): HubName | undefined {
  const [, repository, revision = "main"] = NAME.exec(text) ?? [];
  // The Hub forbids "--", which stands for the slash in the names of cache folders.
  if (repository === undefined || /--|\.\./.test(repository)) return undefined;
  return { text, repository, revision };
}
