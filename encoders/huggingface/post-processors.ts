// The post-processors of a tokenizer.json, as the ids that they put around one text and around a pair.
import type { Framing } from "../core/tokenizer.js";
import type { Templates } from "../published/special-ids.js";
import { Damaged, NotCovered, type Readers, type Section } from "./section.js";

const BARE: Framing = { start: [], between: [], end: [] };
const NO_TEMPLATES: Templates = { one: BARE, several: BARE };

function checkedIds(section: Section, values: unknown[]): number[] {
  if (values.every((id) => Number.isInteger(id) && (id as number) >= 0)) return values as number[];
  throw new Damaged(`its ${section.path} has an id that is not a whole number`);
}

/** BERT's and RoBERTa's, which differ in how many separators are between two texts. */
function classifierAndSeparator(section: Section, separators: number): Templates {
  section.ignore("trim_offsets", "add_prefix_space");
  const start = checkedIds(section, [section.list("cls")[1]]);
  const end = checkedIds(section, [section.list("sep")[1]]);
  const between = new Array<number>(separators).fill(end[0]);
  return { one: { start, between: [], end }, several: { start, between, end } };
}

/** The ids before, between and after a template's texts, if it has just the `expected` texts in that order. */
function gapsOf(section: Section, name: string, expected: string): number[][] | undefined {
  const gaps: number[][] = [[]];
  let texts = "";
  for (const item of section.sections(name)) {
    if (item.has("Sequence")) {
      texts += item.section("Sequence").string("id");
      gaps.push([]);
    } else {
      const token = section.section("special_tokens").section(item.section("SpecialToken").string("id"));
      gaps.at(-1)!.push(...checkedIds(section, token.list("ids")));
    }
  }
  return texts === expected ? gaps : undefined;
}

function template(section: Section): Templates {
  section.ignore("special_tokens");
  const single = gapsOf(section, "single", "A");
  const pair = gapsOf(section, "pair", "AB");
  if (!single) throw new NotCovered("a template that repeats or leaves out the text");
  return {
    one: { start: single[0], between: [], end: single[1] },
    several: pair && { start: pair[0], between: pair[1], end: pair[2] },
  };
}

function sequence(section: Section): Templates {
  const all = section.sections("processors").map(readPostProcessor);
  const adding = all.filter((templates) => templates !== NO_TEMPLATES);
  if (adding.length > 1) throw new NotCovered("several post-processors that add tokens");
  return adding[0] ?? NO_TEMPLATES;
}

const POST_PROCESSORS: Readers<Templates> = {
  BertProcessing: (section) => classifierAndSeparator(section, 1),
  ByteLevel(section) {
    section.ignore("add_prefix_space", "trim_offsets", "use_regex");
    return NO_TEMPLATES;
  },
  RobertaProcessing: (section) => classifierAndSeparator(section, 2),
  Sequence: sequence,
  TemplateProcessing: template,
};

export function readPostProcessor(section: Section | undefined): Templates {
  return section?.readBy(POST_PROCESSORS) ?? NO_TEMPLATES;
}
