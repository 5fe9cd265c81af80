// Which of a run's settings apply to a mixture.
import { DEFAULT_FORMAT } from "../../formats/formats.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { SettingOverrides } from "../definition.js";
import { snakeCase } from "../registry/class-names.js";
import { mixtureError } from "./checks.js";
import type { Mixture } from "./mixture.js";

const OWN_SETTINGS = ["format", "decoderOnly", "packedLength", "packing", "packedSpacing", "datasetSplits"];
const PART_SETTINGS = ["tokenizer", "addEos", "eosToken", "splitSpecialTokens"];
const FLAGS: Record<string, string> = { approxVocabSize: "vocab_size", filters: "filter" };

function only(names: string[], ...layers: object[]): SettingOverrides {
  const entries = layers.flatMap((layer) => Object.entries(layer));
  return Object.fromEntries(entries.filter(([name, value]) => names.includes(name) && value !== undefined));
}

/** The settings that the parts which are problems are generated with. */
export function partSettings({ options }: Mixture, overrides: SettingOverrides): SettingOverrides {
  // testProblem switches exactVocabSize off, since a few samples cannot fill a vocabulary.
  return only([...PART_SETTINGS, "exactVocabSize"], options, overrides);
}

/** The settings of the mixture itself. It is an error if a run gives one that neither it nor its parts take. */
export function mixtureSettings({ name, options, settled }: Mixture, overrides: SettingOverrides): SettingOverrides {
  const stray = Object.entries(overrides).find(
    ([setting, value]) =>
      value !== undefined &&
      ![...OWN_SETTINGS, ...PART_SETTINGS].includes(setting) &&
      !(setting === "exactVocabSize" && value === false),
  )?.[0];
  if (stray !== undefined) {
    throw mixtureError(
      name,
      `${stray} (--${FLAGS[stray] ?? snakeCase(stray)}) does not apply, since a mixture takes its parts' examples ` +
        "as they are, in an order of its own. Leave it out, or generate the parts with it first",
    );
  }
  const own = only(OWN_SETTINGS, options, overrides);
  // Until the parts are there, only the train split is certain.
  const splits = settled?.datasetSplits ?? [{ split: DatasetSplit.TRAIN, shards: 1 }];
  const datasetSplits = splits.map((entry) => own.datasetSplits?.find(({ split }) => split === entry.split) ?? entry);
  const packs = settled?.packs && { packedLength: settled.packs.length, packedSpacing: settled.packs.spacing };
  // Naming the default changes nothing, so it must not change the recipe.
  const format = own.format === DEFAULT_FORMAT ? undefined : own.format;
  return { ...own, ...packs, format, datasetSplits, isGeneratePerSplit: true };
}
