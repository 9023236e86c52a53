// Evaluates for one dialect, away from the page, which can then end a loop by ending the worker.

import { Reference } from "./reference.js";

/**
 * An input, and the inputs that make the state in which it runs.
 * @typedef {{ module: WebAssembly.Module, dialect: string, history: string[], input: string }} Request
 */

/** The last interpreter, which saves repeating the history. @type {Reference | undefined} */
let reference;
let itsHistory = "";

/** @param {Request} request */
function answer({ module, dialect, history, input }) {
  if (!reference || itsHistory !== JSON.stringify(history)) {
    reference?.start(dialect);
    reference ??= new Reference(module, dialect);
    for (const earlier of history) reference.answer(earlier);
  }
  itsHistory = JSON.stringify([...history, input]);
  return reference.answer(input);
}

addEventListener("message", (event) => {
  try {
    postMessage(answer(event.data));
  } catch (error) {
    // The engine ran out of stack or memory, and left the instance half-way through a change.
    reference = undefined;
    postMessage({ text: "", ending: "crash", detail: String(error) });
  }
});
