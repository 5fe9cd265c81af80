// Other tools' vocabularies that would pass for a list of words, and would then give wrong ids in silence.
import { RESERVED_TOKENS } from "../core/text-encoder.js";

interface LookAlike {
  matches(lines: readonly string[]): boolean;
  /** What the file is, and the way out. It follows the file's path. */
  explanation: string;
}

/** A few lines may break the pattern, such as one whose token is white space. */
function mostMatch(lines: readonly string[], pattern: RegExp): boolean {
  return lines.filter((line) => pattern.test(line)).length > 0.9 * lines.length;
}

const USE_TOKENIZER_JSON = "Name the model's tokenizer.json, its folder or its name on the Hub.";

const LOOK_ALIKES: LookAlike[] = [
  {
    matches: (lines) =>
      mostMatch(lines, /\t(-?\d+(\.\d+)?(e[-+]?\d+)?)$/) && lines.some((line) => /\t-\d|^▁/.test(line)),
    explanation:
      "is SentencePiece's .vocab, which lists the pieces and lacks the rules for cutting text. " +
      "Name the .model file that was written with it.",
  },
  {
    matches: (lines) => lines[0] === "IQ== 0",
    explanation: `is a tiktoken file, which lacks the rules for cutting text. ${USE_TOKENIZER_JSON}`,
  },
  {
    matches: (lines) => lines[0].startsWith("#version:") && mostMatch(lines.slice(1), /^\S+ \S+$/),
    explanation: `is a list of BPE merges, which has no ids. ${USE_TOKENIZER_JSON}`,
  },
  {
    matches: (lines) => mostMatch(lines, /^\S+[ \t]+\d+( #fairseq:overwrite)?$/),
    explanation:
      'has "word count" lines, as fairseq and OpenNMT write, and the ids depend on the tool that reads them. ' +
      "For a list of its words with our ids, run: (printf '<pad>\\n<EOS>\\n<UNK>\\n'; awk '{print $1}' FILE) > vocab.tokens",
  },
  {
    matches: (lines) => lines.includes("[UNK]") && lines.some((line) => /^##[^#]/.test(line)),
    explanation:
      "is a WordPiece vocab.txt, as BERT has, which does not say how text is cleaned or whether it is lower-cased. " +
      USE_TOKENIZER_JSON,
  },
];

/** Why these trimmed lines are no list of words, if they are another tool's vocabulary. */
export function explainLookAlike(lines: readonly string[]): string | undefined {
  if (RESERVED_TOKENS.every((token, id) => lines[id] === token)) return undefined;
  return LOOK_ALIKES.find((lookAlike) => lookAlike.matches(lines))?.explanation;
}
