// A transcript on a page, with buttons to edit it and to run it.

import { judge } from "./judge.js";
import { Session } from "./session.js";
import { readSteps } from "./transcript.js";
import { button, editor, element, inputLines, outcomeLines, painted, setText } from "./view.js";

const SUMMARIES = {
  passed: "✓ Agrees with the page",
  failed: "✗ Differs from the page",
  inconclusive: "No verdict: it did not finish",
};

export class Example {
  #area = editor("Transcript");
  #runButton = button("Run", () => this.#runOrStop());
  #editButton = button("Edit", () => this.#editOrReset());
  #status = element("div", "status");
  #result = element("div", "result");
  /** @type {AbortController | undefined} */
  #running;
  #text;
  #shown;
  #dialect;
  #earlier;

  /** @param {string} text @param {string} dialect @param {Example[]} earlier Those that run before it. */
  constructor(text, dialect, earlier) {
    this.#text = text.replace(/\n$/, "");
    this.#shown = painted(text);
    this.#dialect = dialect;
    this.#earlier = earlier;
    this.#status.role = "status";
    setText(this.#area, this.#text);
    this.#area.addEventListener("keydown", (event) => {
      // A page may have keys of its own: mdBook turns the page at an arrow.
      event.stopPropagation();
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.#runButton.click();
    });
    this.#runButton.title = "In the editor, Ctrl+Enter";
    const buttons = element("div", "buttons", this.#editButton, this.#runButton);
    this.box = element("div", "box", element("div", "row", this.#shown, buttons), this.#status, this.#result);
  }

  #editOrReset() {
    if (this.#area.isConnected) {
      this.#running?.abort();
      this.#running = undefined;
      this.#runButton.textContent = "Run";
      this.#area.replaceWith(this.#shown);
      setText(this.#area, this.#text);
      this.#result.replaceChildren();
      this.#say("", "");
    } else {
      this.#shown.replaceWith(this.#area);
      this.#area.focus();
    }
    this.#editButton.textContent = this.#area.isConnected ? "Reset" : "Edit";
  }

  async #runOrStop() {
    if (this.#running) return this.#running.abort();
    const running = (this.#running = new AbortController());
    this.#runButton.textContent = "Stop";
    this.#result.replaceChildren();
    this.#say("running", "Running…");
    const { verdict, summary, lines } = await this.#run(running.signal).catch((error) => {
      return { verdict: "inconclusive", summary: `It cannot run: ${error.message}`, lines: [] };
    });
    // It was reset meanwhile.
    if (this.#running !== running) return;
    this.#running = undefined;
    this.#runButton.textContent = "Run";
    this.#result.replaceChildren(...lines);
    this.#say(verdict, summary);
  }

  /** @param {AbortSignal} signal */
  async #run(signal) {
    const session = await Session.open(this.#dialect);
    const stepsOf = (/** @type {Example} */ example) => readSteps(example.#area.value, session.syntax);
    const steps = stepsOf(this);
    if (steps.length === 0) throw new Error("no line begins with “> ”");
    for (const { input } of this.#earlier.flatMap(stepsOf)) await session.answer(input, signal);
    const lines = [];
    /** @type {keyof typeof SUMMARIES} */
    let verdict = "passed";
    for (const step of steps) {
      const outcome = await session.answer(step.input, signal);
      const [own, actual] = [judge(step, outcome), outcomeLines(outcome)];
      lines.push(inputLines(step.input), actual);
      if (own === "failed" && step.expected.length > 0) {
        lines.push(element("div", "expected", `The page has:\n${step.expected.join("\n").trimEnd()}`));
      }
      if (verdict !== "failed" && own !== "passed") verdict = own;
      if (outcome.ending === "stopped") break;
    }
    return { verdict, summary: SUMMARIES[verdict], lines };
  }

  /** @param {string} verdict @param {string} summary */
  #say(verdict, summary) {
    this.#status.dataset.verdict = verdict;
    this.#status.textContent = summary;
  }
}
