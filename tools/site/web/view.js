// The elements that examples and the REPL share. All text goes in as text, never as HTML.

import { PROMPT } from "./transcript.js";

/** @import { Outcome } from "./reference.js" */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} name Its class, without `lispec-`.
 * @param {...(Node | string)} children
 */
export function element(tag, name, ...children) {
  const made = document.createElement(tag);
  made.className = `lispec-${name}`;
  made.append(...children);
  return made;
}

/** @param {string} label @param {() => void} action */
export function button(label, action) {
  const made = element("button", "button", label);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** @param {string} label */
export function editor(label) {
  const area = element("textarea", "editor");
  Object.assign(area, { ariaLabel: label, spellcheck: false, autocapitalize: "off", wrap: "off" });
  area.setAttribute("autocorrect", "off");
  area.addEventListener("input", () => setText(area));
  return area;
}

/** Also gives it the height of its text. @param {HTMLTextAreaElement} area */
export function setText(area, text = area.value) {
  if (text !== area.value) area.value = text;
  area.rows = text.split("\n").length;
}

/**
 * A transcript in colours. No reference is loaded yet, so an input is taken to go on while it is indented.
 * @param {string} text
 */
export function painted(text) {
  const block = element("pre", "text");
  let isInput = false;
  for (const line of text.split(/^/m)) {
    const prompt = PROMPT.exec(line)?.[0];
    isInput = prompt !== undefined || (isInput && line.startsWith("  "));
    if (prompt) block.append(element("span", "prompt", prompt), line.slice(prompt.length));
    else block.append(isInput ? line : element("span", line.startsWith("error:") ? "error" : "value", line));
  }
  return block;
}

/** @param {string} input */
export function inputLines(input) {
  return element("div", "input", element("span", "prompt", "> "), input.replaceAll("\n", "\n  "));
}

/** @param {Outcome} outcome */
export function outcomeLines({ text, ending, detail }) {
  const lines = element("div", "outcome", element("div", "value", text));
  if (ending !== "value") lines.append(element("div", "error", detail ? `${ending}: ${detail}` : ending));
  return lines;
}
