// One instance of the WebAssembly module, whose side is `wasm/src/lib.rs`. Each takes gigabytes of address
// space until it is collected, so they are used again.

/**
 * What one input did.
 * @typedef {object} Outcome
 * @property {string} text The printed output, then the echoed value.
 * @property {string} ending `value`, `error`, `exit`, `exhausted`, `crash` or `stopped`.
 * @property {string} detail The message or status that goes with the ending.
 *
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} resize
 * @property {() => void} start
 * @property {() => number} scan
 * @property {() => number} answer
 */

export const DIALECTS = ["fe", "fe-nc", "amalgam", "keithlisp"];

export class Reference {
  #exports;

  /** @param {WebAssembly.Module} module @param {string} dialect */
  constructor(module, dialect) {
    this.#exports = /** @type {Exports} */ (new WebAssembly.Instance(module).exports);
    this.start(dialect);
  }

  /** Forgets all that it has evaluated. @param {string} dialect */
  start(dialect) {
    this.#send(dialect).start();
  }

  /** Where `text` ends. @param {string} text */
  scan(text) {
    const place = this.#send(text).scan();
    return { isComplete: place === 0, inString: place === 2 };
  }

  /** @param {string} input @returns {Outcome} */
  answer(input) {
    const result = new TextDecoder().decode(this.#buffer(this.#send(input).answer()));
    const start = result.indexOf("\n") + 1;
    const [ending, length] = result.slice(0, start).split(" ");
    const end = start + Number(length);
    return { text: result.slice(end), ending, detail: result.slice(start, end) };
  }

  /** @param {string} text */
  #send(text) {
    const bytes = new TextEncoder().encode(text);
    this.#buffer(bytes.length).set(bytes);
    return this.#exports;
  }

  /** @param {number} length */
  #buffer(length) {
    // Resizing may grow the memory, which detaches its earlier `buffer`.
    const address = this.#exports.resize(length);
    return new Uint8Array(this.#exports.memory.buffer, address, length);
  }
}
