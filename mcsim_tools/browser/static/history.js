// Undo and redo for a textarea, a word at a time. The browser's own forgets all that came before a
// script has set the text, as Reset and a second tab do.
/* exported McsimHistory */
"use strict";

class McsimHistory {
  constructor(area) {
    this.area = area;
    this.past = [];
    this.future = [];
    this.now = this.state();
    this.run = null; // the typing or deleting that the next keystroke may continue
  }

  state() {
    const { value, selectionStart, selectionEnd } = this.area;
    return { value, selectionStart, selectionEnd };
  }

  // Call this before an edit, since the reader may have moved the caret.
  noteCaret() {
    const { selectionStart, selectionEnd } = this.area;
    const hasMoved = selectionStart !== this.now.selectionStart || selectionEnd > selectionStart;
    if (hasMoved && this.run?.kind !== "insertCompositionText") this.run = null;
    this.now = { ...this.now, selectionStart, selectionEnd };
  }

  // Call this after an edit, with its event's `inputType` and `data` if it had one.
  record(kind = "", data = "") {
    if (this.area.value === this.now.value) return;
    const isKey = kind === "insertText" && data?.length === 1;
    const canRun = isKey || ["insertCompositionText", "deleteContentBackward"].includes(kind);
    const isSpace = isKey && /\s/.test(data);
    const opensWord = this.run?.isSpace && !isSpace;
    if (!canRun || this.run?.kind !== kind || opensWord) this.past.push(this.now);
    this.run = canRun ? { kind, isSpace } : null;
    this.future = [];
    this.now = this.state();
  }

  step(isRedo) {
    const [from, to] = isRedo ? [this.future, this.past] : [this.past, this.future];
    if (!from.length) return;
    to.push(this.now);
    this.now = from.pop();
    this.run = null;
    this.area.value = this.now.value;
    this.area.setSelectionRange(this.now.selectionStart, this.now.selectionEnd);
    this.area.dispatchEvent(new Event("input", { bubbles: true }));
  }
}
