// The site's REPL. Its dialect and its inputs are kept in the link, which is all that its page is made from.

import { DIALECTS } from "./reference.js";
import { Session } from "./session.js";
import { button, editor, element, inputLines, outcomeLines, setText } from "./view.js";

const ALL = "all";

const choice = element("select", "button", ...DIALECTS.map((name) => new Option(name)));
choice.append(new Option("all four, side by side", ALL));
const log = element("div", "log");
log.role = "log";
const area = editor("Input");
area.placeholder = "(+ 1 2)";
const stop = button("Stop", () => running.abort());

/** @type {string[]} */
let inputs = [];
/** Each dialect's session, once it has answered all so far. @type {Map<string, Promise<Session>>} */
let queues = new Map();
/** The same sessions at once, to tell whether an input is complete. @type {Session[]} */
let sessions = [];
let running = new AbortController();
let waiting = 0;
/** The place in `inputs` of the one that the arrow keys have recalled. */
let recalled = 0;

/** Starts afresh from the link. */
function load() {
  running.abort();
  const link = new URLSearchParams(location.hash.slice(1));
  choice.value = link.get("dialect") ?? "";
  choice.value ||= DIALECTS[0];
  const dialects = choice.value === ALL ? DIALECTS : [choice.value];
  const opened = /** @type {Session[]} */ (sessions = []);
  queues = new Map(dialects.map((name) => [name, Session.open(name)]));
  Promise.all(queues.values()).then(
    (all) => opened.push(...all),
    (error) => log.replaceChildren(element("div", "error", `It cannot run: ${error.message}`)),
  );
  log.replaceChildren();
  inputs = [];
  for (const input of link.getAll("input")) evaluate(input);
}

function save() {
  const link = new URLSearchParams([["dialect", choice.value], ...inputs.map((input) => ["input", input])]);
  history.replaceState(null, "", `#${link}`);
}

/** @param {string} input */
function evaluate(input) {
  if (running.signal.aborted) running = new AbortController();
  const { signal } = running;
  const columns = element("div", "columns");
  for (const [dialect, queue] of queues) {
    const pending = element("div", "prompt", "Running…");
    columns.append(element("div", "column", queues.size > 1 ? element("div", "label", dialect) : "", pending));
    waiting++;
    stop.disabled = false;
    const answered = queue.then(async (session) => {
      pending.replaceWith(outcomeLines(await session.answer(input, signal)));
      return session;
    });
    queues.set(dialect, answered.finally(() => (stop.disabled = --waiting === 0)));
  }
  log.append(element("div", "entry", inputLines(input), columns));
  recalled = inputs.push(input);
}

function submit() {
  if (area.value.trim()) {
    evaluate(area.value);
    save();
    setText(area, "");
  }
  area.focus();
  area.scrollIntoView({ block: "nearest" });
}

function clear() {
  inputs = [];
  recalled = 0;
  save();
  load();
  area.focus();
}

area.addEventListener("keydown", (event) => {
  if (event.isComposing || event.shiftKey) return;
  const isComplete = () => sessions.every((session) => session.syntax.scan(area.value).isComplete);
  // An arrow must not lose what has been typed.
  const isUntouched = area.value === (inputs[recalled] ?? "");
  const next = recalled + ({ ArrowUp: -1, ArrowDown: 1 }[event.key] ?? NaN);
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey || isComplete())) {
    submit();
  } else if (isUntouched && next >= 0 && next <= inputs.length) {
    recalled = next;
    setText(area, inputs[next] ?? "");
  } else {
    return;
  }
  event.preventDefault();
});
choice.addEventListener("change", () => {
  save();
  load();
});
addEventListener("hashchange", load);

stop.disabled = true;
const buttons = element("div", "buttons", button("Run", submit), stop);
const root = /** @type {HTMLElement} */ (document.getElementById("lispec-repl"));
root.replaceChildren(
  element("div", "toolbar", element("label", "choice", "Dialect ", choice), button("Clear", clear)),
  element("div", "box", log, element("div", "row", element("span", "prompt", ">"), area, buttons)),
);
// mdBook turns the page at an arrow key.
root.addEventListener("keydown", (event) => event.stopPropagation());
load();
