// A series of inputs to one reference, each of which can be stopped.

import { Reference } from "./reference.js";

/** @import { Outcome } from "./reference.js" */

/** @type {WebAssembly.Module | undefined} */
let compiled;

/** For each dialect, a worker that has nothing to do. @type {Map<string, Worker>} */
const idle = new Map();

/** These run on the page, so they may only scan. @type {Map<string, Pick<Reference, "scan">>} */
const syntaxes = new Map();

export class Session {
  /** Those that have left a state, which another worker can reach again. @type {string[]} */
  #history = [];
  #module;
  #dialect;

  /** @param {string} dialect */
  static async open(dialect) {
    if (!compiled) {
      const response = await fetch(new URL("references.wasm", import.meta.url));
      if (!response.ok) throw new Error(`${response.url} gave status ${response.status}`);
      compiled = await WebAssembly.compile(await response.arrayBuffer());
    }
    return new Session(compiled, dialect);
  }

  /** @param {WebAssembly.Module} module @param {string} dialect */
  constructor(module, dialect) {
    this.#module = module;
    this.#dialect = dialect;
    this.syntax = syntaxes.get(dialect) ?? new Reference(module, dialect);
    syntaxes.set(dialect, this.syntax);
  }

  /**
   * An input that is stopped or crashes changes nothing.
   * @param {string} input @param {AbortSignal} signal
   * @returns {Promise<Outcome>}
   */
  async answer(input, signal) {
    const [module, dialect, history] = [this.#module, this.#dialect, this.#history];
    const stopped = { text: "", ending: "stopped", detail: "" };
    if (signal.aborted) return stopped;
    const worker = idle.get(dialect) ?? startWorker();
    idle.delete(dialect);
    const listening = new AbortController();
    /** @type {Outcome} */
    const outcome = await new Promise((resolve) => {
      const options = { signal: listening.signal };
      const failed = { text: "", ending: "crash", detail: "the worker could not run" };
      signal.addEventListener("abort", () => resolve(stopped), options);
      worker.addEventListener("message", (event) => resolve(event.data), options);
      worker.addEventListener("error", () => resolve(failed), options);
      worker.postMessage({ module, dialect, history, input });
    });
    listening.abort();
    const isSound = outcome.ending !== "stopped" && outcome.ending !== "crash";
    if (isSound) history.push(input);
    if (isSound && !idle.has(dialect)) idle.set(dialect, worker);
    else worker.terminate();
    return outcome;
  }
}

function startWorker() {
  const script = new URL("worker.js", import.meta.url);
  if (script.origin === location.origin) return new Worker(script, { type: "module" });
  // A worker's script must have the page's origin, but may import from another.
  const blob = new Blob([`import ${JSON.stringify(script)};`], { type: "text/javascript" });
  return new Worker(URL.createObjectURL(blob), { type: "module" });
}
