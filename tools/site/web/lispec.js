// The one script that a page includes: it makes the page's transcripts run.

import { Example } from "./example.js";
import { DIALECTS } from "./reference.js";
import { PROMPT } from "./transcript.js";
import { element, painted } from "./view.js";

const href = new URL("lispec.css", import.meta.url).href;
document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));

// A module has no `document.currentScript`.
const usualDialect = [...document.scripts].find((script) => script.src === import.meta.url)?.dataset.dialect;
if (usualDialect !== undefined && !DIALECTS.includes(usualDialect)) {
  throw new Error(`lispec: data-dialect is “${usualDialect}”, and must be one of ${DIALECTS.join(", ")}`);
}

/** Generators put a block's classes on its `<code>`, on its `<pre>` or around that. @param {Element} block @param {string} name */
function has(block, name) {
  return (block.querySelector("code") ?? block).closest(`.${name}`) !== null;
}

/** For each dialect, the examples that share a state. @type {Map<string, Example[]>} */
const shared = new Map();

for (const block of document.querySelectorAll("pre")) {
  const text = (block.querySelector("code") ?? block).textContent;
  if (!text.split("\n").some((line) => PROMPT.test(line))) continue;
  const dialect = DIALECTS.find((name) => has(block, `language-${name}`)) ?? usualDialect;
  let box;
  if (has(block, "lispec-skip")) {
    box = element("div", "box", painted(text));
  } else if (dialect) {
    const [isFresh, earlier] = [has(block, "lispec-fresh"), shared.get(dialect) ?? []];
    const example = new Example(text, dialect, isFresh ? [] : earlier);
    if (!isFresh) shared.set(dialect, [...earlier, example]);
    box = example.box;
  } else {
    continue;
  }
  if (block.id) box.id = block.id;
  block.replaceWith(box);
}
