// What the usual names of columns say about their use.
import { foldName } from "../../sources/tables/columns.js";

/** In a list, the earlier name is the surer one. */
export const INPUT_NAMES = ["inputs", "input", "source", "src", "prompt", "instruction"];
export const TARGET_NAMES = [
  ...["targets", "target", "tgt", "trg", "outputs", "output"],
  ...["completion", "answer", "response", "reply", "summary", "highlights", "translation"],
];
export const CLASS_NAMES = ["label", "labels", "class", "category", "sentiment"];
/** The text of a document, in a table whose other columns only describe it. */
export const BODY_NAMES = ["text", "content", "body", "document", "code"];

const ID_NAME = /^$|^unnamed: \d+$|^__index_level_\d+__$|(^|[ _.-])(id|ids|idx|index|uid|uuid|guid|no|nr|row)$/;
const ORIGIN_NAME = /^(source|src|split|subset|set|dataset|corpus|dump|domain|lang|language|version)$/;
const METADATA_NAME =
  /^_?(meta|metadata)($|[._])|(^|[ _.-])(url|uri|link|path|filename|date|timestamp|licen[cs]e|attribution|hash|sha)$/;

/** `ReviewId` as "review id". */
function plainName(name: string): string {
  return foldName(name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " "));
}

export function isClassName(name: string): boolean {
  return CLASS_NAMES.includes(foldName(name));
}

/** pandas and R leave the name of their index empty. */
export function isIdName(name: string): boolean {
  return ID_NAME.test(plainName(name));
}

/** Whether the name could say where a text is from. */
export function isOriginName(name: string): boolean {
  return ORIGIN_NAME.test(foldName(name));
}

export function isMetadataName(name: string): boolean {
  return METADATA_NAME.test(plainName(name));
}
