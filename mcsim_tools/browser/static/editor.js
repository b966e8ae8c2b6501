// Makes a textarea fit for Python: it numbers and colours its lines, indents, grows with its text,
// and never traps the keyboard. The colours are a copy of the text, which lies behind it.
/* global mcsimWork, McsimHistory, RevealHighlight */
/* exported McsimEditor */
"use strict";

const McsimEditor = (() => {
  const INDENT = "    ";
  const editors = [];
  let highlighter = null;
  let lastKey = "";
  document.addEventListener("keydown", (event) => (lastKey = event.key), true);
  for (const name of ["keyup", "pointerdown"]) {
    document.addEventListener(name, () => (lastKey = ""), true);
  }

  // highlight.js is large, so it is fetched only when a box comes into sight.
  const sighting = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    sighting.disconnect();
    const script = document.createElement("script");
    script.src = `${mcsimWork.root}_static/highlight.js`;
    script.onload = () => {
      highlighter = RevealHighlight().hljs;
      editors.forEach((editor) => editor.paint());
    };
    document.head.append(script);
  });

  function layer(className) {
    return Object.assign(document.createElement("div"), { className, ariaHidden: "true" });
  }

  return class {
    constructor(area, onSubmit) {
      this.area = area;
      this.history = new McsimHistory(area);
      this.numbers = layer("mcsim-lines");
      this.colours = layer("mcsim-colours");
      const frame = Object.assign(document.createElement("div"), { className: "mcsim-editor" });
      area.replaceWith(frame);
      frame.append(this.numbers, this.colours, area);
      this.tabLeaves = false; // as it does for a reader who is only passing through

      area.addEventListener("focus", () => (this.tabLeaves = lastKey === "Tab"));
      area.addEventListener("pointerdown", () => (this.tabLeaves = false));
      area.addEventListener("scroll", () => this.follow());
      area.addEventListener("keydown", (event) => this.onKey(event, onSubmit));
      area.addEventListener("beforeinput", (event) => this.beforeInput(event));
      area.addEventListener("input", (event) => {
        this.history.record(event.inputType, event.data);
        this.paint();
      });
      editors.push(this);
      sighting.observe(area);
      this.paint();
    }

    // Put other text in, in a way that Ctrl+Z can undo.
    show(text, { isFirst = false } = {}) {
      if (this.area.value === text) return;
      this.area.value = text;
      this.area.setSelectionRange(0, 0);
      this.area.scrollTo(0, 0);
      if (isFirst) this.history = new McsimHistory(this.area);
      this.history.record();
      this.paint();
    }

    paint() {
      const text = this.area.value;
      const lines = text.split("\n").length;
      this.area.rows = Math.max(lines + 1, 4);
      this.numbers.textContent = Array.from({ length: lines }, (_, k) => k + 1).join("\n");
      if (highlighter && text.length < 20_000) {
        this.colours.innerHTML = highlighter.highlight(text, { language: "python" }).value; // escaped
      } else {
        this.colours.textContent = text;
      }
      this.follow();
    }

    follow() {
      this.colours.scrollLeft = this.area.scrollLeft;
    }

    onKey(event, onSubmit) {
      if (event.isComposing || event.key === "Shift") return;
      const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
      const letter = event.key.toLowerCase();
      if (event.key === "Enter" && (event.shiftKey || isCommand)) {
        event.preventDefault();
        onSubmit();
      } else if (isCommand && (letter === "z" || letter === "y")) {
        event.preventDefault();
        this.history.step(letter === "y" || event.shiftKey);
      } else if (event.key !== "Tab") {
        this.tabLeaves = event.key === "Escape";
      } else if (!this.tabLeaves && this.shift(!event.shiftKey)) {
        event.preventDefault();
      }
    }

    // A phone's keyboard names no keys, but it does announce what they are about to do.
    beforeInput(event) {
      this.history.noteCaret();
      if (!event.cancelable) return;
      const { selectionStart: from, selectionEnd: to, value } = this.area;
      const line = value.slice(this.lineStart(from), from);
      if (event.inputType === "insertLineBreak") {
        const indent = line.match(/^ */)[0] + (/^[^#]*:\s*(#.*)?$/.test(line) ? INDENT : "");
        this.replace(from, to, `\n${indent}`);
      } else if (event.inputType === "deleteContentBackward" && from === to && /^ +$/.test(line)) {
        this.replace(from - (line.length % INDENT.length || INDENT.length), to, "");
      } else if (event.inputType.startsWith("history")) {
        this.history.step(event.inputType === "historyRedo");
      } else {
        return;
      }
      event.preventDefault();
    }

    lineStart(place) {
      return this.area.value.slice(0, place).lastIndexOf("\n") + 1;
    }

    replace(start, end, text) {
      this.area.focus();
      this.area.setRangeText(text, start, end, "end");
      if (text.startsWith("\n")) this.area.scrollLeft = 0;
      this.area.dispatchEvent(new Event("input", { bubbles: true }));
    }

    // Indent the selected lines more or less, and return whether that changed them.
    shift(isMore) {
      const { selectionStart: from, selectionEnd: to, value } = this.area;
      const start = this.lineStart(from);
      const last = to > from && value[to - 1] === "\n" ? to - 1 : to;
      const end = `${value}\n`.indexOf("\n", last);
      const lines = value.slice(start, end);
      const shifted = isMore ? lines.replace(/^/gm, INDENT) : lines.replace(/^ {1,4}/gm, "");
      if (shifted === lines) return false;
      this.history.noteCaret();
      this.replace(start, end, shifted);
      const caret = Math.max(start, to + shifted.length - lines.length);
      this.area.setSelectionRange(from === to ? caret : start, caret);
      return true;
    }
  };
})();
