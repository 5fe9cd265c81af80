// What the subcommands of `t2t gutenberg` share.
import type { MetadataOptions } from "../../../gutenberg/index.js";
import { repeatableFlag, switchFlag, textFlag } from "../../command.js";

export const load = (): Promise<typeof import("../../../gutenberg/index.js")> => import("../../../gutenberg/index.js");

export const PLACE_FLAGS = {
  cache_dir: textFlag("Where books and the index are kept. Default: t2t-ts/gutenberg in your cache folder"),
  index: textFlag("The index file. Default: GUTENBERG_INDEX, then catalogue.index in --cache_dir"),
};
export const MIRROR_FLAGS = {
  gutenberg_mirror: textFlag("A URL or folder. Default: GUTENBERG_MIRROR, then public mirrors"),
  offline: switchFlag("Use only the cache and folders"),
};
export const WORD_FLAGS = {
  title: repeatableFlag("Words in the title"),
  author: repeatableFlag("Words in an author's name"),
  subject: repeatableFlag("Words in the subjects"),
  bookshelf: repeatableFlag("Words in the bookshelves"),
  rights: repeatableFlag("Words in the statement of rights"),
  issued: repeatableFlag("Part of the release date, such as 2004-07"),
  formaturi: repeatableFlag("Part of a file's URL"),
};
export const CODE_FLAGS = {
  language: repeatableFlag("A language code, such as de"),
  type: repeatableFlag("A type, such as Text or Sound"),
};
export const FEATURES = Object.keys({ ...WORD_FLAGS, ...CODE_FLAGS }) as (
  keyof typeof WORD_FLAGS | keyof typeof CODE_FLAGS
)[];

export function placesOf(flags: {
  gutenberg_mirror?: string;
  cache_dir?: string;
  index?: string;
  offline?: boolean;
}): MetadataOptions {
  return { mirror: flags.gutenberg_mirror, cacheDir: flags.cache_dir, index: flags.index, offline: flags.offline };
}
