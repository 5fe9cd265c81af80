// Loads the chunks that ./scripts.js has turned into functions. The build copies this file to dist/.
//
// Commands and their threads keep each chunk's compiled code in dist/.code-cache, much as Python keeps its modules in
// __pycache__. Node has such a cache of its own only from version 22. Where the folder cannot be written, they do without.
"use strict";
const { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { basename, dirname, join } = require("node:path");
const { pathToFileURL } = require("node:url");

const CHECKSUM_BYTES = 4;

const loaded = new Map();
/** Is set once this thread uses the cache. */
let cacheFolder;

/** V8 would run damaged code, or the code of another source of the same length. */
function checksumOf(source, code) {
  const { crc32 } = require("node:zlib");
  return crc32(code, crc32(source));
}

function readCode(path, source) {
  try {
    const stored = readFileSync(path);
    const code = stored.subarray(0, -CHECKSUM_BYTES);
    return stored.readUInt32LE(code.length) === checksumOf(source, code) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** Other threads and processes may write the same file at the same time. */
function writeCode(path, source, script) {
  const draft = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    // This comes first, so that a folder that is not ours costs no time.
    writeFileSync(draft, "");
  } catch {
    return;
  }
  try {
    const code = script.createCachedData();
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(checksumOf(source, code));
    writeFileSync(draft, Buffer.concat([code, checksum]));
    renameSync(draft, path);
  } catch {
    rmSync(draft, { force: true });
  }
}

function requireWithCache(file) {
  const { Script } = require("node:vm");
  const source = readFileSync(file);
  const path = join(cacheFolder, basename(file, ".cjs"));
  const cachedData = readCode(path, source);
  const script = new Script(`(function (module) {${source}})`, { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected) writeCode(path, source, script);
  const module = {};
  script.runInThisContext()(module);
  return module.exports;
}

/** Code from the cache cannot use `import()` itself. */
const importModule = (specifier) => import(specifier);

/** The exports of a chunk, by its path in dist/. */
function loadChunk(name) {
  if (!loaded.has(name)) {
    const file = join(__dirname, name);
    const define = cacheFolder ? requireWithCache(file) : require(file);
    loaded.set(name, define(loadChunk, require, importModule, { url: pathToFileURL(file).href }));
  }
  return loaded.get(name);
}

/** Only for a thread that is ours. A program may run us in a context of its own, which `require` respects. */
function useCodeCache() {
  // V8 checks only its own version. It accepts code from another build of Node, and then crashes.
  const executable = statSync(process.execPath, { throwIfNoEntry: false });
  if (!executable) return;
  const build = [process.version, process.arch, executable.size, Math.floor(executable.mtimeMs)];
  cacheFolder = join(__dirname, ".code-cache", build.join("-"));
}

module.exports = { loadChunk, useCodeCache };
