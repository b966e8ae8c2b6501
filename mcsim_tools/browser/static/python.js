// The page's side of worker.js: it starts Python when first asked, and runs one job at a time.
/* exported McsimPython */
"use strict";

class McsimPython {
  // `onChange` is called whenever `state`, `progress` or the queue changes.
  constructor(root, setup, onChange) {
    Object.assign(this, { root, setup, onChange });
    McsimPython.ofThisPage = this; // the tests and benchmarks run whole chapters in it
    this.state = "off"; // then "fetching", "starting", and "ready" or "failed"
    this.progress = null;
    this.reason = "";
    this.package = null; // {name, bytes}, while a running job is waiting for one
    this.queue = []; // jobs {number, code, starter, onOutput, onEnd}; the first may be running
    this.isBusy = false;
  }

  start(number) {
    if (!["off", "failed"].includes(this.state)) return;
    if (location.protocol === "file:") {
      return this.fail(
        "A browser does not let a page opened from a file run Python. Read the book at its web " +
          "address, or serve it with “python3 run.py serve”.",
      );
    }
    this.number = number;
    try {
      if (!globalThis.WebAssembly) throw new Error("it has no WebAssembly");
      this.worker = new Worker(`${this.root}_static/worker.js`, { type: "module" });
    } catch (error) {
      return this.fail(
        `This browser cannot run Python (${error.message}). Use a recent Chrome, Edge, Firefox ` +
          "or Safari, or download the chapter as a notebook.",
      );
    }
    this.worker.onmessage = ({ data }) => this.receive(data);
    this.worker.onerror = (event) => {
      event.preventDefault();
      const kind = this.state === "ready" ? "crashed" : "failed";
      this.receive({ kind, text: event.message || "its script did not load" });
    };
    this.worker.postMessage({ root: this.root, setup: this.setup, number });
    this.become("fetching");
  }

  run(job) {
    this.queue.push(job);
    this.start(job.number);
    this.advance();
  }

  // Only ending the worker can stop a loop without special headers from the server.
  stop(job) {
    if (this.isBusy && job === this.queue[0]) return this.restart("Stopped.");
    this.queue = this.queue.filter((other) => other !== job);
    job.onEnd("Stopped.");
    this.onChange();
  }

  receive(message) {
    if (message.kind === "progress") {
      this.progress = message;
      this.onChange();
    } else if (message.kind === "starting" || message.kind === "ready") {
      this.become(message.kind);
    } else if (message.kind === "package") {
      this.package = message;
      this.onChange();
    } else if (message.kind === "unavailable") {
      this.restart(`Python's ${message.text}. Check your network and press Check again.`);
    } else if (message.kind === "failed") {
      this.fail(
        `Python could not be loaded (${message.text}). Check your network and press Check ` +
          "again. If it still fails, try a newer browser, or download the chapter as a notebook.",
      );
    } else if (message.kind === "crashed") {
      this.restart(`Python crashed, as it may when it runs out of memory (${message.text}).`);
    } else if (message.kind === "done") {
      this.isBusy = false;
      this.queue.shift().onEnd("");
      this.advance();
    } else {
      this.queue[0]?.onOutput(message);
      if (this.package) {
        this.package = null;
        this.onChange();
      }
    }
  }

  advance() {
    if (this.state === "ready" && !this.isBusy && this.queue.length) {
      const { code, starter } = this.queue[0];
      this.isBusy = true;
      this.package = null;
      this.worker.postMessage({ code, starter });
    }
    this.onChange();
  }

  become(state) {
    this.state = state;
    this.advance();
  }

  restart(words) {
    if (this.isBusy) this.queue.shift().onEnd(words);
    this.end("off");
    this.start(this.number);
  }

  fail(reason) {
    this.reason = reason;
    this.queue.splice(0).forEach((job) => job.onEnd(""));
    this.end("failed");
  }

  end(state) {
    if (this.worker) this.worker.onmessage = this.worker.onerror = null;
    this.worker?.terminate();
    this.isBusy = false;
    this.become(state);
  }
}
