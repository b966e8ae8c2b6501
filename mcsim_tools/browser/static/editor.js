// Makes a textarea fit for Python: it indents, grows with its text, and never traps the keyboard.
/* exported mcsimEditor */
"use strict";

const mcsimEditor = (() => {
  const INDENT = "    ";
  let lastKey = "";
  document.addEventListener("keydown", (event) => (lastKey = event.key), true);
  for (const name of ["keyup", "pointerdown"]) {
    document.addEventListener(name, () => (lastKey = ""), true);
  }

  // Replace a stretch of the text in a way that Ctrl+Z can undo.
  function replace(area, start, end, text) {
    area.focus();
    area.setSelectionRange(start, end);
    if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
    area.setRangeText(text, start, end, "end");
    area.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function lineStart(area, place) {
    return area.value.slice(0, place).lastIndexOf("\n") + 1;
  }

  // Indent the selected lines more or less, and return whether that changed them.
  function shift(area, isMore) {
    const { selectionStart: from, selectionEnd: to, value } = area;
    const start = lineStart(area, from);
    const last = to > from && value[to - 1] === "\n" ? to - 1 : to;
    const end = `${value}\n`.indexOf("\n", last);
    const lines = value.slice(start, end);
    const shifted = isMore ? lines.replace(/^/gm, INDENT) : lines.replace(/^ {1,4}/gm, "");
    if (shifted === lines) return false;
    replace(area, start, end, shifted);
    const caret = Math.max(start, to + shifted.length - lines.length);
    area.setSelectionRange(from === to ? caret : start, caret);
    return true;
  }

  function newLine(area) {
    const line = area.value.slice(lineStart(area, area.selectionStart), area.selectionStart);
    const indent = line.match(/^ */)[0] + (/^[^#]*:\s*(#.*)?$/.test(line) ? INDENT : "");
    replace(area, area.selectionStart, area.selectionEnd, `\n${indent}`);
  }

  function fit(area) {
    area.rows = Math.min(Math.max(area.value.split("\n").length + 1, 4), 30);
  }

  function setUp(area, onSubmit) {
    let tabLeaves = false; // as it does for a reader who is only passing through
    area.addEventListener("focus", () => (tabLeaves = lastKey === "Tab"));
    area.addEventListener("pointerdown", () => (tabLeaves = false));
    area.addEventListener("input", () => fit(area));
    area.addEventListener("keydown", (event) => {
      if (event.isComposing || event.key === "Shift") return;
      if (event.key === "Enter" && (event.shiftKey || event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        onSubmit();
      } else if (event.key !== "Tab") {
        tabLeaves = event.key === "Escape";
      } else if (!tabLeaves && shift(area, !event.shiftKey)) {
        event.preventDefault();
      }
    });
    // A phone's keyboard names no keys, but it does announce a line break.
    area.addEventListener("beforeinput", (event) => {
      if (event.inputType !== "insertLineBreak" || !event.cancelable) return;
      event.preventDefault();
      newLine(area);
    });
  }

  return { setUp, shift, fit };
})();
