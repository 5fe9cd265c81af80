// The entry point `t2t-ts`: two explicit lists. Loading the catalogue registers its problems.
export * from "../api.js";
export * from "../../problems/index.js";
export { registerProblem } from "../problem/registry/problem-registry.js";
export { generateFromFiles, type FromFilesOptions } from "../own-files/generate-from-files.js";
export type { OwnFilesOptions, Paths } from "../own-files/options.js";
export type { DatagenConfig } from "../manifest/manifest.js";
export { registerMixture, type MixtureOptions } from "../problem/mixtures/mixture.js";
export type { MixtureInfo, MixturePartInfo } from "../manifest/mixture.js";
