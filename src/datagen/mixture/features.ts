// What a mixture's examples hold, given what its parts' hold, and the refusal of parts that cannot go together.
import { isDeepStrictEqual } from "node:util";
import { shardFormat } from "../../formats/formats.js";
import type { FeatureInfo } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import type { Field } from "../../problem/fields.js";
import { mixtureError } from "../../problem/mixtures/checks.js";
import type { MixtureShape } from "../../problem/mixtures/definition.js";
import { formatCount } from "../../support/format.js";

/** What one part's examples hold. */
export interface PartShape extends MixtureShape {
  name: string;
  /** Whether its packs are only ids, and do not say where their examples end. */
  hasBarePacks: boolean;
}

/** What the user has asked of the mixture. */
interface Wishes extends Pick<Definition, "name" | "settings" | "format"> {
  hasTaskIds: boolean;
}

type Features = MixtureShape["features"];

/** The others are carried along. Text with no vocabulary has the last two names. */
const MAIN_FEATURES = ["inputs", "context", "targets", "text", "messages"];

export const hasMask = ({ targets }: Features): boolean => targets?.type === "text" && targets.hasLossMask === true;
const isPair = ({ inputs, targets }: Features): boolean => inputs?.type === "text" && targets?.type === "text";

function mainFeatures({ features }: PartShape): Features {
  const hasIds = Object.values(features).some(({ type }) => type === "text");
  const isMain = (name: string): boolean =>
    MAIN_FEATURES.includes(name) && (!hasIds || features[name].type !== "column");
  return Object.fromEntries(Object.entries(features).filter(([name]) => isMain(name)));
}

/** Such as "inputs and a class". Parts whose features read alike here can be mixed as they are. */
function describe(features: Features): string {
  const phrases = Object.entries(features).map(([name, feature]) => {
    if (feature.type === "class") return name === "targets" ? "a class" : `a class as ${name}`;
    if (feature.type === "real") return `${formatCount(feature.length)} real ${name}`;
    return name === "targets" && hasMask(features) ? "targets with a loss mask" : name;
  });
  return phrases.length === 1 && phrases[0] === "targets" ? "plain text" : phrases.join(" and ");
}

export function joinShapes(parts: PartShape[], wishes: Wishes): { shape: MixtureShape; notices: string[] } {
  const notices: string[] = [];
  const packs = joinPacks(parts, wishes);
  const isOneSequence =
    wishes.hasTaskIds || wishes.settings.decoderOnly || (!packs && parts.some(({ features }) => hasMask(features)));
  const main = isOneSequence ? oneSequence(parts, wishes) : sameFeatures(parts, wishes.name, notices);
  const features = { ...main, ...furtherFeatures(parts, wishes, notices) };
  const fields = Object.entries(features).map(([name, feature]) => fieldOf(name, feature, isOneSequence ? [] : parts));
  return { shape: { features, fields, packs }, notices };
}

function joinPacks(parts: PartShape[], { name, settings, format, hasTaskIds }: Wishes): MixtureShape["packs"] {
  const packed = parts.find(({ packs }) => packs);
  if (!packed) return undefined;
  const describePacks = ({ packs }: PartShape): string =>
    packs
      ? `packed to ${formatCount(packs.length)} ids${packs.spacing ? ` with a spacing of ${packs.spacing}` : ""}`
      : "not packed";
  const unpacked = "Generate the parts without packing, and pass --packed_length to the mixture";
  const odd = parts.find((part) => describePacks(part) !== describePacks(packed));
  if (odd)
    throw mixtureError(
      name,
      `${packed.name} is ${describePacks(packed)}, and ${odd.name} is ${describePacks(odd)}. ${unpacked}`,
    );
  if (settings.packedLength || settings.packing || settings.packedSpacing || settings.decoderOnly || hasTaskIds)
    throw mixtureError(name, `its parts are packed, so their examples cannot be packed or joined again. ${unpacked}`);
  const bare = parts.find(({ hasBarePacks }) => hasBarePacks);
  if (bare && !shardFormat(format).hasBarePacks) {
    throw mixtureError(
      name,
      `the packs of ${bare.name} do not say where their examples end, which ${format} needs. ` +
        "Pass --format=megatron or --format=flat, or generate that part in another format",
    );
  }
  return { ...packed.packs!, hasPlaceholder: parts.every(({ packs }) => packs!.hasPlaceholder) };
}

function oneSequence(parts: PartShape[], { name, settings, hasTaskIds }: Wishes): Features {
  for (const part of parts) {
    const features = mainFeatures(part);
    const { inputs, context, targets } = features;
    const isClassifier = inputs?.type === "text" && targets?.type === "class";
    const isSequence = !inputs && targets?.type === "text";
    const isJoined = hasTaskIds ? isPair(features) || isClassifier : settings.decoderOnly && isPair(features);
    if (!context && (isSequence || isJoined)) continue;
    const way = isClassifier ? CLASSES_AS_TEXT : isPair(features) && !context ? JOIN_PAIRS : "Leave that part out";
    throw mixtureError(name, `each example is to be one sequence, and ${part.name} has ${describe(features)}. ${way}`);
  }
  const isMasked = parts.some(({ features }) => hasMask(features));
  if (settings.decoderOnly && !isMasked && !parts.some(({ features }) => features.inputs))
    throw mixtureError(
      name,
      "decoderOnly (--decoder_only) joins inputs and targets, and no part has inputs. Leave it out",
    );
  return { targets: isMasked || settings.decoderOnly ? { type: "text", hasLossMask: true } : { type: "text" } };
}

const JOIN_PAIRS = "--decoder_only joins each pair into one sequence";
const CLASSES_AS_TEXT =
  "Generate the classes' names as text, with --targets_column, or use registerMixture with taskIds: true";

function sameFeatures(parts: PartShape[], name: string, notices: string[]): Features {
  const all = parts.map(mainFeatures);
  const odd = all.findIndex((features) => describe(features) !== describe(all[0]));
  if (odd >= 0) {
    const hasClass = all.some(({ targets }) => targets?.type === "class");
    const canJoin = !parts[0].packs && all.every(({ targets, context }) => targets?.type === "text" && !context);
    const way = hasClass ? CLASSES_AS_TEXT : canJoin ? JOIN_PAIRS : "Generate them with the same features";
    throw mixtureError(
      name,
      `${parts[0].name} has ${describe(all[0])}, and ${parts[odd].name} has ${describe(all[odd])}. ${way}`,
    );
  }
  const joined = Object.entries(all[0]).map(([feature, info]): [string, FeatureInfo] => {
    if (info.type !== "class") return [feature, info];
    const lists = all.map((features) => (features[feature] as typeof info).labels);
    const labels = [...new Set(lists.flat())];
    if (lists.some((list) => !isDeepStrictEqual(list, labels)))
      notices.push("The parts list different classes. Those of the same name are taken as one, and numbered anew.");
    return [feature, { type: "class", labels }];
  });
  return Object.fromEntries(joined);
}

/** Those beside the main ones, such as kept columns. A feature stays if every part has it, and there is room for it. */
function furtherFeatures(parts: PartShape[], { settings, format }: Wishes, notices: string[]): Features {
  const kept: Features = {};
  const hasNoRoom = settings.packedLength !== undefined || shardFormat(format).hasBarePacks;
  for (const part of parts) {
    const main = mainFeatures(part);
    for (const [name, info] of Object.entries(part.features).filter(([name]) => !Object.hasOwn(main, name))) {
      const lacking = parts.find(({ features }) => !isDeepStrictEqual(features[name], info));
      if (lacking)
        notices.push(`The column ${name} of ${part.name} is left out, since ${lacking.name} has none like it.`);
      else if (hasNoRoom)
        notices.push(`The column ${name} is left out, since a pack or a bare sequence has no place for it.`);
      else kept[name] = info;
    }
  }
  return kept;
}

/** A prefix, or a list of texts, is the mixture's only if all of `parts` agree on it. */
function fieldOf(name: string, feature: FeatureInfo, parts: PartShape[]): Field {
  if (feature.type === "column") return { ...feature, name, key: name, isKept: true };
  if (feature.type === "list") return { type: "column", dtype: "json", name, key: name, isKept: true, list: feature };
  if (feature.type !== "text") return { ...feature, name, key: name };
  const [first, ...others] = parts.map(({ fields }) => fields.find((field) => field.name === name));
  const isShared = first && others.every((field) => isDeepStrictEqual(field, first));
  return isShared ? first : { type: "text", name, key: name, prefix: "" };
}
