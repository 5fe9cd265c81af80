// A release may add a built-in with the name of a user's problem. If the user then forgets --t2t_usr_dir, the built-in
// must not replace their data.
import { DatasetError } from "../../manifest/errors.js";
import type { Manifest, Recipe } from "../../manifest/manifest.js";
import { isBuiltInCode } from "../../manifest/recipe-keys.js";

/** Users knew these names to be taken, and their commands have always replaced such data. */
const OF_THE_FIRST_RELEASE =
  /^(cifar10|enwik8|gutenberg_lines|iliad_translators|imdb_reviews|iris|languagemodel_(ptb10k|wikitext103)|mnist|poetry_lines|sentiment_imdb.*|text2text_tmpdir.*|translate_ende_.*|word2def)$/;

export function refuseOthersData({ problem, recipe: before }: Manifest, now: Recipe): void {
  if (!isBuiltInCode(now.code) || isBuiltInCode(before.code) || OF_THE_FIRST_RELEASE.test(problem)) return;
  throw new DatasetError(
    `The data folder has a ${problem} that was not made by the built-in problem of that name. If it is your own ` +
      "problem's, pass --t2t_usr_dir. Otherwise name another --data_dir, or pass --force to replace it.",
  );
}
