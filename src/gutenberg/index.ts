// The entry point `t2t-ts/gutenberg`. The parsers, the archive readers and the HTTP client load on first use.
export { type BuildIndexOptions, type IndexCounts, type IndexSummary, buildIndex } from "./build-index.js";
export { GutenbergError } from "./errors.js";
export { type MetadataFeature, MetadataExtractor } from "./extractors.js";
export { loadEtext } from "./load-etext.js";
export { type MetadataOptions, getEtexts, getMetadata } from "./metadata.js";
export type { MirrorOptions } from "./mirrors.js";
export type { Condition, Query } from "./query.js";
export { type StripOptions, stripHeaders } from "./strip-headers.js";
export type { NamedNode, Store } from "n3";
