// The inner loops of cutting, counting and encoding text. `npm run build` compiles this folder's AssemblyScript to
// WebAssembly, which indexes arrays without bounds checks, has 64-bit integers and SIMD, and needs no warming up.
// ../core/kernels.ts has the TypeScript types of these exports.
export { joinPieces } from "./joining";
export { findLineEnds } from "./line-ends";
export { matchSymbols, openMatcher, symbolOfCode } from "./longest-match";
export { allocate } from "./memory";
export { encodeText, encodeTokens, matchedIds, openSegmenter } from "./segmenter";
export { splitAtWhiteSpace, splitAtWordEdges, takeWhole } from "./splitters";
export { describeTable, emptyTable, forgetNumbers, reserveNumbers, reserveTokens } from "./token-table";
