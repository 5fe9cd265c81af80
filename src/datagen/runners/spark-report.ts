// Spark reports a failure as stacks of Java and Python, in which the cause is a line here and there.
const NOISE = [
  /^\s+(at |\.\.\. \d+ more|File ".*", line \d+|[~^]+$)/,
  /^(Traceback \(most recent call last\)|Driver stacktrace):/,
  /An error occurred while calling /,
  /\bINFO\b|^WARNING: Using incubator/,
];
const PYTHON_FRAME = /^ {2}File ".*", line \d+/;
const NO_PYTHON =
  /Cannot run program "[^"]*python|python[\d.]*: .*(No such file|not found)|PYTHON_VERSION_MISMATCH|Error from python worker/i;
const FIRST_LINES = 8;
const LAST_LINES = 8;

/** The lines that say what went wrong, each once. */
export function causeIn(report: string): string {
  // Py4J puts a colon before Java's exception.
  const all = report.replace(/^: /gm, "").split("\n");
  const isQuotedCode = (at: number): boolean => PYTHON_FRAME.test(all[at - 1] ?? "") && all[at].startsWith("    ");
  const told = all.filter((line, at) => line.trim() && !isQuotedCode(at) && !NOISE.some((noise) => noise.test(line)));
  const lines = [...new Set(told)];
  if (lines.length > FIRST_LINES + LAST_LINES)
    lines.splice(FIRST_LINES, lines.length - FIRST_LINES - LAST_LINES, "...");
  if (told.some((line) => NO_PYTHON.test(line))) {
    lines.push("Every machine needs Python 3, in the same minor version. PYSPARK_PYTHON names it.");
  }
  return lines.join("\n");
}
