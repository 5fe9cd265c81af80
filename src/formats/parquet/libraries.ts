// The parts of hyparquet and hyparquet-writer that we use: Thrift, the footer and Snappy. They are loaded when first
// asked for, and without waiting, as shards are written and read.
import { createRequire } from "node:module";

interface Libraries {
  "hyparquet/src/metadata.js": typeof import("hyparquet/src/metadata.js");
  "hyparquet/src/snappy.js": typeof import("hyparquet/src/snappy.js");
  "hyparquet/src/thrift.js": typeof import("hyparquet/src/thrift.js");
  "hyparquet-writer/src/bytewriter.js": typeof import("hyparquet-writer/src/bytewriter.js");
  "hyparquet-writer/src/metadata.js": typeof import("hyparquet-writer/src/metadata.js");
  "hyparquet-writer/src/snappy.js": typeof import("hyparquet-writer/src/snappy.js");
  "hyparquet-writer/src/thrift.js": typeof import("hyparquet-writer/src/thrift.js");
}

export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return createRequire(import.meta.url)(name) as Libraries[Name];
}
