// The exercises on a page. Whatever Python sends is shown as text, and never as HTML.
/* global mcsimEditor, mcsimWork, McsimPython */
"use strict";

(() => {
  const bar = document.querySelector(".mcsim-work");
  if (!bar) return;

  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  function tableOf([headings, ...rows]) {
    const table = element("table", "table");
    table.createTHead().insertRow().append(...headings.map((text) => element("th", "", text)));
    const body = table.createTBody();
    for (const row of rows) body.insertRow().append(...row.map((text) => element("td", "", text)));
    return table;
  }

  function verdictOf({ status, heading, detail }) {
    const box = element("div", `mcsim-verdict mcsim-${status}`);
    const pieces = detail.split(/`([^`\n]+)`/);
    box.append(element("b", "", heading), " ");
    box.append(...pieces.map((text, place) => (place % 2 ? element("code", "", text) : text)));
    return box;
  }

  function append(output, piece) {
    const className = `mcsim-${piece.kind}`;
    if (piece.kind === "table") {
      output.append(tableOf(piece.rows));
    } else if (piece.kind === "picture") {
      const picture = { src: `data:image/png;base64,${piece.png}`, alt: "Your figure" };
      output.append(Object.assign(element("img", "dark-light"), picture));
    } else if (piece.kind === "verdict") {
      output.append(verdictOf(piece));
    } else if (output.lastChild?.className === className) {
      output.lastChild.append(piece.text);
    } else {
      output.append(Object.assign(element("pre", className, piece.text), { tabIndex: 0 }));
    }
  }

  class Box {
    constructor(box) {
      this.part = (name) => box.querySelector(`.mcsim-${name}`);
      this.box = box;
      this.number = box.dataset.exercise;
      this.starters = JSON.parse(this.part("draw")?.dataset.draws ?? "null") ?? [box.dataset.starter];
      this.area = box.querySelector("textarea");
      this.job = null;
      this.ending = "";

      mcsimEditor.setUp(this.area, () => this.check());
      this.area.addEventListener("input", () => this.save({ code: this.area.value }));
      for (const name of ["input", "click"]) this.area.addEventListener(name, () => this.begin());
      this.part("check").addEventListener("click", () => this.check());
      this.part("stop").addEventListener("click", () => this.job && python.stop(this.job));
      this.part("reset").addEventListener("click", () => this.replace({ code: null }));
      this.part("draw")?.addEventListener("click", () => this.replace({ code: null, draw: this.draw + 1 }));
      this.part("undo").addEventListener("click", () => this.replace(this.saved().undo));
      this.part("indent").addEventListener("click", () => mcsimEditor.shift(this.area, true));
      this.part("dedent").addEventListener("click", () => mcsimEditor.shift(this.area, false));
      mcsimWork.watch(() => this.showWork());
    }

    saved() {
      return mcsimWork.read(this.number);
    }

    get draw() {
      return this.saved().draw ?? 0;
    }

    get starter() {
      return this.starters[this.draw % this.starters.length];
    }

    save(changes) {
      this.part("unsaved").hidden = mcsimWork.update(this.number, changes);
      this.showWork();
    }

    // Reset, Undo and a new draw put aside what is in the box, so that none can lose anything.
    replace({ code, solved = false, draw = this.draw }) {
      const now = { code: this.area.value, solved: Boolean(this.saved().solved), draw: this.draw };
      if (draw === now.draw && now.code === (code ?? this.starter)) return;
      if (this.job) python.stop(this.job);
      this.part("output").replaceChildren();
      const holdsNoWork = now.code === this.starter;
      const older = code === null ? this.saved().undo : null; // it outlasts further draws
      this.save({ code, solved, draw, undo: holdsNoWork ? older : now });
    }

    showWork() {
      const { code, solved, undo } = this.saved();
      if (this.area.value !== (code ?? this.starter)) this.area.value = code ?? this.starter;
      mcsimEditor.fit(this.area);
      this.part("undo").hidden = !undo;
      this.part("tick").hidden = !solved;
      this.box.classList.toggle("mcsim-solved", Boolean(solved));
    }

    begin() {
      current = this;
      if (python.state === "off") python.start(this.number);
      showStates();
    }

    check() {
      if (this.job) return;
      const output = this.part("output");
      const { number, starter } = this;
      const code = this.area.value;
      let solved = false;
      output.replaceChildren();
      current = this;
      this.ending = "";
      this.job = { number, code, starter };
      this.job.onOutput = (piece) => {
        append(output, piece);
        if (piece.exercise === number) solved = piece.status === "correct";
      };
      this.job.onEnd = (words) => {
        this.job = null;
        this.ending = words;
        const wasRun = python.state === "ready" && !words;
        if (wasRun && !output.firstChild) this.ending = "Your code ran, and printed nothing.";
        if (wasRun && (solved || this.saved().solved)) this.save({ solved });
      };
      python.run(this.job);
    }

    words() {
      const { state, progress, queue } = python;
      if (!this.job && (this.ending || this !== current)) return this.ending;
      if (state === "failed") return python.reason;
      if (state === "starting") return "Starting Python…";
      if (state === "fetching" && progress) {
        const [loaded, total] = [progress.loaded, progress.total].map((n) => Math.round(n / 1e6));
        return `Fetching Python, which your browser will keep: ${loaded} of ${total} MB…`;
      }
      if (state === "fetching") return "Fetching Python…";
      if (!this.job) return "";
      return this.job === queue[0] ? "Running…" : `Waiting for exercise ${queue[0].number}…`;
    }

    showState() {
      const words = this.words();
      const progress = this.box.querySelector("progress");
      this.part("status").textContent = words;
      this.part("check").ariaDisabled = String(Boolean(this.job)); // it keeps the focus
      this.part("stop").disabled = !this.job;
      progress.hidden = !/^(Fetching|Starting)/.test(words);
      if (python.state === "fetching" && python.progress) {
        progress.value = python.progress.loaded / python.progress.total;
      } else {
        progress.removeAttribute("value");
      }
    }
  }

  function download() {
    const { file, worksheet, places } = JSON.parse(bar.dataset.work);
    const literal = JSON.stringify(name.value.trim()); // it is a Python string too
    worksheet.cells[1].source = worksheet.cells[1].source.replace('""', () => literal);
    for (const box of boxes.filter(({ number }) => number in places)) {
      worksheet.cells[places[box.number]].source = box.area.value;
    }
    const blob = new Blob([JSON.stringify(worksheet, null, 1)], { type: "application/x-ipynb+json" });
    const link = { href: URL.createObjectURL(blob), download: file.replace(".ipynb", "_work.ipynb") };
    Object.assign(document.createElement("a"), link).click();
  }

  function showStates() {
    boxes.forEach((box) => box.showState());
  }

  let current = null; // the box that the reader last worked in, which shows Python's progress
  const python = new McsimPython(mcsimWork.root, bar.dataset.setup, showStates);
  const boxes = [...document.querySelectorAll(".mcsim-exercise")].map((box) => new Box(box));
  const name = bar.querySelector("input");
  mcsimWork.watch(() => (name.value = mcsimWork.read("name").text ?? ""));
  name.addEventListener("input", () => mcsimWork.update("name", { text: name.value }));
  bar.querySelector("button").addEventListener("click", download);
  // The theme turns the page on the arrow keys, which here belong to the text.
  for (const part of [bar, ...boxes.map(({ box }) => box)]) {
    part.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) event.stopPropagation();
    });
  }
  document.body.classList.add("mcsim-live");
})();

for (const link of document.querySelectorAll(".mcsim-notebook, .mcsim-worksheet")) {
  if (location.protocol === "file:") {
    // JupyterLite cannot start from a file either, and would show only a blank page.
    link.removeAttribute("href");
    link.append(" (not from a file: serve the book with “python3 run.py serve”)");
  } else if (matchMedia("(max-width: 900px)").matches) {
    // On a narrow screen, JupyterLab's list of files would leave the notebook no room.
    link.href = link.href.replace("/lab/index.html?", "/notebooks/index.html?");
  }
}
