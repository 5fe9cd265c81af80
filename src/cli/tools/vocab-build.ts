// The work of `t2t vocab`.
import { createWriteStream, existsSync, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { describeVocabulary } from "../../tokenizers/stored.js";
import { TokenTable } from "../../../encoders/core/token-table.js";
import type { TokenizerOptions } from "../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../encoders/kinds.js";
import { UNKNOWN_WORDS } from "../../../encoders/t2t/word-kind.js";
import { SpillingCounter, type CountFile } from "../../datagen/text/counts/count-files.js";
import { roomFor } from "../../datagen/text/counts/fitting.js";
import { trainTokenizer } from "../../datagen/text/counts/training.js";
import { VocabType } from "../../manifest/constants.js";
import { TEXT_DEFAULTS } from "../../problem/kinds/text-problem.js";
import { findInputFiles, formatOf } from "../../sources/files/find-files.js";
import { readLines } from "../../sources/lines/lines.js";
import { describeTable, readTable } from "../../sources/tables/table.js";
import type { TextSource } from "../../sources/text-source.js";
import { InputError, UsageError } from "../../support/errors.js";
import { renameOver, resolvePath, temporaryPathFor, uniqueSuffix } from "../../support/files.js";
import { formatCount } from "../../support/format.js";
import { collectGarbage } from "../../support/garbage.js";
import { MemoryWatch } from "../../support/memory-watch.js";
import { defaultMaxMemory } from "../../support/memory.js";
import { withSession, type Session } from "../../support/session.js";
import { print, tell } from "../output.js";
import type { VocabFlags } from "./vocab.js";

type Settings = typeof TEXT_DEFAULTS & TokenizerOptions;

interface Workspace {
  /** A temporary folder. */
  folder: string;
  maxMemory: number;
}

/** The rest is for the text that is being read. */
const SHARE_FOR_COUNTING = 0.7;
/** Counting fewer bytes of distinct tokens leaves too little behind to be worth a collection. */
const FEW_BYTES = 2 ** 23;

function settingsOf(flags: VocabFlags): Settings {
  const { exact_vocab_size: exact = false, vocab_type: vocabType = TEXT_DEFAULTS.vocabType } = flags;
  if (vocabType === VocabType.NONE)
    throw new UsageError("--vocab_type=none means no vocabulary, so there is none to build.");
  const { training } = tokenizerKind(vocabType);
  if (!training) throw new UsageError("A character vocabulary is the 256 bytes, and needs no file.");
  if (exact && !training.canBeExact) throw new UsageError("--exact_vocab_size is for subword and BPE vocabularies.");
  if (typeof exact === "number" && (flags.vocab_size ?? exact) !== exact) {
    throw new UsageError("--vocab_size and --exact_vocab_size ask for different sizes.");
  }
  return {
    ...TEXT_DEFAULTS,
    vocabType,
    approxVocabSize: typeof exact === "number" ? exact : (flags.vocab_size ?? TEXT_DEFAULTS.approxVocabSize),
    exactVocabSize: exact !== false,
    maxVocabTokens: flags.max_vocab_tokens,
    specialTokens: flags.special_tokens,
    oovToken: vocabType === VocabType.TOKEN ? UNKNOWN_WORDS[0] : undefined,
  };
}

async function sourceOf(path: string, wanted: string[] | undefined): Promise<TextSource<unknown>> {
  if (!wanted && formatOf(path) === "text") return readLines(path);
  const columns = wanted ?? (await describeTable(path)).columns;
  return readTable(path, { columns: Object.fromEntries(columns.entries()) });
}

async function countTokens(
  paths: string[],
  columns: string[] | undefined,
  settings: Settings,
  { folder, maxMemory }: Workspace,
): Promise<CountFile[]> {
  const table = new TokenTable();
  const newFile = (): string => join(folder, `counts-${uniqueSuffix()}`);
  const counter = new SpillingCounter(table, SHARE_FOR_COUNTING * roomFor(maxMemory), newFile);
  for (const path of paths) {
    const source = await sourceOf(path, columns);
    for await (const { rows, bytes, bounds } of source.batches()) {
      const cells = rows * Math.max(1, source.columns.length);
      tokenizerKind(settings.vocabType).training!.split(
        { bytes, bounds: bounds.subarray(0, 2 * cells) },
        table,
        settings,
      );
      table.forgetNumbers();
      counter.makeRoom();
    }
  }
  return counter.finish();
}

/** The readers take paths, so stdin is saved as a file in `folder`. */
async function withInputs<T>(patterns: string[], folder: string, read: (paths: string[]) => Promise<T>): Promise<T> {
  // yargs hands a lone "-" over as an empty string.
  const isStdin = (pattern: string): boolean => ["", "-", "/dev/stdin"].includes(pattern);
  const files = (await Promise.all(patterns.filter((pattern) => !isStdin(pattern)).map(findInputFiles))).flat();
  if (patterns.length > 0 && !patterns.some(isStdin)) return read(files);
  if (process.stdin.isTTY) throw new UsageError("Name some files, or pipe text in: t2t vocab corpus.txt");
  const copy = join(folder, "stdin");
  try {
    await pipeline(process.stdin, createWriteStream(copy));
    return await read([...files, copy]);
  } catch (error) {
    if (error instanceof InputError) error.message = error.message.replace(copy, "stdin");
    throw error;
  } finally {
    rmSync(copy, { force: true });
  }
}

function refuseToReplace(out: string, force: boolean | undefined): void {
  if (!existsSync(out)) return;
  if (!statSync(out).isFile()) throw new UsageError(`${out} is no ordinary file. --out names the file to write.`);
  if (!force) throw new UsageError(`${out} exists, and data may rest on it. Name another with --out, or pass --force.`);
}

export async function writeVocabulary(flags: VocabFlags): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "t2t-vocab-"));
  try {
    await buildAndWrite(flags, { folder, maxMemory: flags.max_memory ?? defaultMaxMemory() });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function buildAndWrite(flags: VocabFlags, workspace: Workspace): Promise<void> {
  const { folder, maxMemory } = workspace;
  const watch = new MemoryWatch(maxMemory);
  const settings = settingsOf(flags);
  const suffix = tokenizerKind(settings.vocabType).training!.fileSuffix(settings.approxVocabSize);
  const out = resolvePath(flags.out ?? `vocab.${suffix}`);
  refuseToReplace(out, flags.force);

  const dropped = new Map<string, number>();
  const session: Session = {
    encoding: flags.encoding,
    onError: flags.on_error,
    maxSampleBytes: flags.max_sample_bytes,
    dependsOn() {},
    notice: tell,
    dropped: (reason, count = 1) => void dropped.set(reason, (dropped.get(reason) ?? 0) + count),
  };
  const { files = [] } = flags;
  const counts = await withSession(session, () =>
    withInputs(files, folder, (paths) => countTokens(paths, flags.column, settings, workspace)),
  );
  for (const [reason, count] of dropped) tell(`Left out ${formatCount(count)}: ${reason}`);
  if (counts.length === 0)
    throw new InputError({ file: files[0] || "stdin" }, "there is no text to build a vocabulary from.");

  if (counts.some(({ bytes }) => bytes > FEW_BYTES) || counts.length > 1) collectGarbage();
  const context = { maxMemory, scratchFolder: () => folder, notice: tell };
  const { tokenizer, minCount } = trainTokenizer(counts, settings, context);
  watch.notePeak("building the vocabulary");
  watch.tellOfExcess(tell);
  mkdirSync(dirname(out), { recursive: true });
  const draft = temporaryPathFor(out);
  try {
    writeFileSync(draft, tokenizer.files[0].bytes);
    refuseToReplace(out, flags.force);
    renameOver(draft, out);
  } finally {
    rmSync(draft, { force: true });
  }
  print(describeVocabulary({ type: settings.vocabType, size: tokenizer.vocabSize, file: out, minCount }));
}
