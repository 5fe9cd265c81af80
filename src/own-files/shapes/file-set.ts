// The files of one split, and the shape that they were found to have.

/** The shapes that a reader in `sources/corpora` reads. */
export type CorpusShape = "fasttext" | "triple bars" | "conll" | "tmx" | "sgml" | "wiki documents";

export interface PlainFiles {
  shape: "lines" | CorpusShape;
  paths: string[];
}

export interface PairedFiles {
  shape: "parallel" | "parallel sgml";
  paths: string[];
  targets: string[];
}

export interface TableFiles {
  shape: "table";
  paths: string[];
  /** What was found between the cells of a table that passes for plain text. */
  delimiter?: string;
}

export interface ClassFolders {
  shape: "classes";
  folder: string;
  /** The sub-folders that are classes. Default: all. */
  subFolders?: string[];
}

export type FileSet = PlainFiles | PairedFiles | TableFiles | ClassFolders;
