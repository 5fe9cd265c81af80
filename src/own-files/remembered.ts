// Describing remote files takes their first bytes, and finding their classes takes all. So the description is kept in
// `--tmp_dir`, with what was asked about the files, and holds for as long as the servers give the same answers.
import { mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { entriesIn, statusOf } from "../storage/files.js";
import { withoutSecrets } from "../storage/paths.js";
import type { Question } from "../storage/remote/protocol.js";
import { questionsOf } from "../storage/remote/snapshots.js";
import { isLocal } from "../storage/storages.js";
import { writeFileAtomic } from "../support/files.js";
import { sha256 } from "../support/hash.js";
import { currentSession } from "../support/session.js";
import { WRITTEN_BY } from "../support/version.js";
import type { OwnFiles } from "./description.js";
import type { OwnFilesFlags } from "./flags.js";

interface Remembered {
  questions: Question[];
  answers: string;
  description: OwnFiles;
}

/** The flags, with the public name of each URL in its place. */
export function withPublicNames(flags: OwnFilesFlags): OwnFilesFlags {
  const named = <Files extends OwnFilesFlags["eval"]>(files: Files): Files => ({
    ...files,
    from: files.from?.map(withoutSecrets),
    targetsFrom: files.targetsFrom?.map(withoutSecrets),
  });
  const vocabFile = flags.vocabFile && withoutSecrets(flags.vocabFile);
  return { ...flags, train: named(flags.train), eval: named(flags.eval), test: named(flags.test), vocabFile };
}

export async function rememberedIfRemote(flags: OwnFilesFlags, describe: () => Promise<OwnFiles>): Promise<OwnFiles> {
  const files = [flags.train, flags.eval, flags.test].flatMap(({ from = [], targetsFrom = [] }) => [from, targetsFrom]);
  // Nothing notes what is asked about local files.
  if ([...files.flat(), flags.vocabFile ?? []].flat().some(isLocal)) return describe();
  const session = currentSession();
  const key = sha256(JSON.stringify([WRITTEN_BY, flags, session.encoding, session.onError, session.maxSampleBytes]));
  const file = join(flags.tmpDir, ".t2t-descriptions", key.slice(0, 32));
  const known = recall(file);
  if (known && answersTo(known.questions) === known.answers) return known.description;

  const description = await describe();
  const questions = questionsOf(session);
  mkdirSync(dirname(file), { recursive: true });
  // JSON would lose the members that are undefined.
  writeFileAtomic(file, serialize({ questions, answers: answersTo(questions), description } satisfies Remembered));
  return description;
}

function recall(file: string): Remembered | undefined {
  try {
    return deserialize(readFileSync(file)) as Remembered;
  } catch {
    // There is none, or a newer Node has written it.
    return undefined;
  }
}

function answersTo(questions: Question[]): string {
  const answers = questions.map(([operation, path]) => {
    if (operation === "list") return entriesIn(path);
    const { kind, bytes, version } = statusOf(path) ?? {};
    return [kind, bytes, version];
  });
  return sha256(JSON.stringify(answers));
}
