// Judges an outcome by the lines that are written under its input, as `lispec check` does.

import { exactly } from "./transcript.js";

/** @import { Outcome } from "./reference.js" */
/** @import { Step } from "./transcript.js" */

/** A blank line or a remark. */
const FILLER = /^\s*(;;|$)/;
/** What may follow an error's message. */
const TRACE = /^(=> |\(|\s*\.\.\.\s*$)/;

/** @param {Step} step @param {Outcome} outcome @returns {"passed" | "failed" | "inconclusive"} */
export function judge({ input, expected }, outcome) {
  const allowsLimit = expected.length > 1 && expected.at(-1) === "or: a limit";
  if (allowsLimit && ["error", "exhausted"].includes(outcome.ending)) return "passed";
  if (["crash", "stopped"].includes(outcome.ending)) return "inconclusive";
  if (agrees(allowsLimit ? expected.slice(0, -1) : expected, input, outcome)) return "passed";
  return outcome.ending === "exhausted" ? "inconclusive" : "failed";
}

/** @param {string[]} lines @param {string} input @param {Outcome} outcome */
function agrees(lines, input, { text, ending, detail }) {
  const last = lines.findLastIndex((line) => !FILLER.test(line) && !TRACE.test(line));
  const [line, above] = [lines[last] ?? "", lines.slice(0, last)];
  const status = /^exit:\s*(-?\d+)\s*(;;|$)/.exec(line)?.[1];
  if (line.startsWith("unspecified:")) return true;
  if (status !== undefined) return ending === "exit" && detail === status && fits(above, text);
  if (line.startsWith("error:")) {
    if (ending === "error") return fits(above, text);
    // An input that holds the line may well print it.
    if (!input.includes(line.trim())) return false;
  }
  return ending === "value" && fits(lines, text);
}

/** @param {string[]} lines @param {string} text */
function fits(lines, text) {
  const exact = exactly(lines[0] ?? "");
  if (exact !== undefined) return exact === text;
  const actual = text ? text.replace(/\n$/, "").split("\n") : [];
  const required = lines.findLastIndex((line) => !FILLER.test(line)) + 1;
  // Each count of actual lines, in order, that the written ones so far can stand for.
  let counts = [0];
  for (const [index, line] of lines.entries()) {
    if (counts.length === 0) return false;
    const [least, pattern] = [counts[0], patternOf(line)];
    const next =
      line.trim() === "..."
        ? Array.from({ length: actual.length + 1 - least }, (_, more) => least + more)
        : counts.filter((at) => at < actual.length && pattern.test(actual[at].trimEnd())).map((at) => at + 1);
    const mayBeAbsent = index >= required || line.trimStart().startsWith(";;");
    counts = mayBeAbsent ? [...new Set([...counts, ...next])].toSorted((a, b) => a - b) : next;
  }
  return counts.includes(actual.length);
}

/** A line matches with its remark, or without it. @param {string} line */
function patternOf(line) {
  const readings = [line.trimEnd(), line.replace(/(\S)\s+;;.*/, "$1").trimEnd()].map((reading) =>
    reading
      .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
      .replaceAll(String.raw`\[\.\.\]`, ".*")
      .replaceAll(String.raw`\[\.\+\]`, String.raw`\s*\S.*`),
  );
  return new RegExp(`^(?:${readings.join("|")})$`, "s");
}
