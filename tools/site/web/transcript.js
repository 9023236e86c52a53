// The text of a transcript, as steps. `lispec check` reads more notations than this one.

/** @import { Reference } from "./reference.js" */

/** An input, and the lines that are written under it. @typedef {{ input: string, expected: string[] }} Step */

export const PROMPT = /^(?:fe )?> /;

/** The string on an `exactly:` line, if this is one. @param {string} line @returns {string | undefined} */
export function exactly(line) {
  if (!line.startsWith("exactly:")) return undefined;
  return JSON.parse(/^exactly:\s*("(?:[^"\\]|\\.)*")/.exec(line)?.[1] ?? line);
}

/** @param {string} text @param {Pick<Reference, "scan">} syntax */
export function readSteps(text, syntax) {
  const lines = text.replace(/\n$/, "").split("\n");
  /** @type {Step[]} */
  const steps = [];
  for (let at = 0; at < lines.length; at++) {
    const prompt = PROMPT.exec(lines[at])?.[0];
    if (prompt === undefined) {
      const isWaitingPrompt = at === lines.length - 1 && PROMPT.test(`${lines[at]} `);
      if (!isWaitingPrompt || !steps.at(-1)?.expected.length) steps.at(-1)?.expected.push(lines[at]);
      continue;
    }
    let input = lines[at].slice(prompt.length);
    const exact = exactly(input);
    const indentation = new RegExp(`^ {0,${prompt.length}}`);
    while (at + 1 < lines.length) {
      const { isComplete, inString } = syntax.scan(input);
      if (exact !== undefined || isComplete || (!inString && PROMPT.test(lines[at + 1]))) break;
      at++;
      input += `\n${inString ? lines[at] : lines[at].replace(indentation, "")}`;
    }
    if (input.trim()) steps.push({ input: exact ?? input, expected: [] });
  }
  return steps;
}
