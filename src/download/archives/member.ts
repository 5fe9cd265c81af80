/** Files up to this size are read in one piece, which costs far less than a stream each. */
export const SMALL_FILE_BYTES = 2 ** 20;

/** One item of an archive, as its format's reader hands it over. */
export interface Member {
  name: string;
  type: "file" | "folder" | "symlink" | "hardlink";
  /** Unknown for a lone compressed file. */
  size: number | undefined;
  executable?: boolean;
  linkTarget?: string;
  /** In any of its forms, it can be read only until the next member is asked for. */
  content: Buffer | (() => Buffer) | AsyncIterable<Buffer>;
}

export function chunksOf({ content }: Member): Iterable<Buffer> | AsyncIterable<Buffer> {
  if (typeof content === "function") return [content()];
  return Buffer.isBuffer(content) ? [content] : content;
}
