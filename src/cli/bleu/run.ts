import { bleu } from "../../models/bleu/bleu.js";
import { alignSentences, readSentences } from "../../models/bleu/sentences.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";

import { withSession } from "../../support/session.js";
import { print, tell } from "../output.js";
import type { BleuFlags } from "./flags.js";

/** Python's `%6.2f`, which rounds a tie to the even digit. The only ties that a float can hold are odd eighths. */
export function formatScore(score: number): string {
  const isTie = (score * 8) % 2 === 1;
  return (isTie ? Math.round(score * 50) / 50 : score).toFixed(2).padStart(6);
}

/** We compare code points, as other BLEU tools do. Decomposed accents then lower the score, so we warn of them. */
function warnOfMixedAccents(files: readonly string[], texts: readonly string[][]): void {
  const rows = texts.map((lines) => lines.findIndex((line) => line !== line.normalize("NFC")));
  if (rows.filter((row) => row >= 0).length !== 1) return;
  const odd = rows.findIndex((row) => row >= 0);
  tell(
    `Warning: ${files[odd]}, line ${rows[odd] + 1}: this is not in Unicode's composed form (NFC), but the other ` +
      "file is, so words that look the same may not match. Convert it to NFC.",
  );
}

export async function runBleu(flags: BleuFlags): Promise<void> {
  const { tokenizer, encoding, bleu_variant: wanted = "both" } = flags;
  const [translationFile, referenceFile] = (["translation", "reference"] as const).map((flag) => {
    if (flags[flag] === "") throw new UsageError(`--${flag} takes the path of a file, but is empty.`);
    return resolvePath(flags[flag]);
  });
  const [translations, references] = await withSession(
    { encoding, notice: tell, dependsOn() {}, dropped() {} },
    async () => [await readSentences(translationFile), await readSentences(referenceFile)],
  );
  alignSentences({ file: translationFile, lines: translations }, { file: referenceFile, lines: references });
  warnOfMixedAccents([translationFile, referenceFile], [translations, references]);
  for (const variant of ["uncased", "cased"]) {
    if (wanted !== variant && wanted !== "both") continue;
    print(
      `BLEU_${variant} = ${formatScore(bleu(translations, references, { tokenizer, cased: variant === "cased" }))}`,
    );
  }
}
