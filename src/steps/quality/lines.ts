// What the quality filters ask about the lines of a text.

/** The lines, whatever ends them. A break at the very end starts no further line. */
export function linesOf(text: string): string[] {
  const lines = text.split(/\r\n|[\n\r\v\f\x85\u2028\u2029]/);
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

export function shareOf(lines: string[], holds: (line: string) => boolean): number {
  return lines.filter(holds).length / lines.length;
}

/** How many of the texts repeat an earlier one, and the characters in those. */
export function repeatsIn(texts: string[]): { count: number; characters: number } {
  const repeats = { count: 0, characters: 0 };
  if (texts.length < 2) return repeats;
  const seen = new Set<string>();
  for (const text of texts) {
    if (seen.has(text)) {
      repeats.count++;
      repeats.characters += text.length;
    }
    seen.add(text);
  }
  return repeats;
}

export function occurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}
