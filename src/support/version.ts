import { createRequire } from "node:module";

export const PACKAGE_VERSION = (createRequire(import.meta.url)("t2t-ts/package.json") as { version: string }).version;

export const WRITTEN_BY = `t2t-ts ${PACKAGE_VERSION}`;
