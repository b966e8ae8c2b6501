// A reader's work, kept in the browser. Each exercise has an entry of its own, so that two tabs
// cannot undo each other: "mcsim:<the site's path>:3.1" holds {format, code, solved, draw, undo}.
"use strict";

const mcsimWork = (() => {
  const FORMAT = 1;
  const root = new URL("..", document.currentScript.src);
  const prefix = `mcsim:${root.pathname}:`;
  const unsaved = new Map(); // what the browser refused to store

  function parse(text) {
    try {
      const entry = JSON.parse(text);
      return entry?.format === FORMAT ? entry : null;
    } catch {
      return null;
    }
  }

  function read(name) {
    try {
      return unsaved.get(name) ?? parse(localStorage.getItem(prefix + name)) ?? {};
    } catch {
      return {};
    }
  }

  // Change some fields of an entry, and return whether it was stored.
  function update(name, changes) {
    const entry = { ...read(name), ...changes, format: FORMAT };
    try {
      const old = localStorage.getItem(prefix + name);
      if (old !== null && !parse(old)) {
        localStorage.setItem(`${prefix}${name}:kept-${Date.now()}`, old); // of another format
      }
      localStorage.setItem(prefix + name, JSON.stringify(entry));
      unsaved.delete(name);
      return true;
    } catch {
      unsaved.set(name, entry);
      return false;
    }
  }

  // Call `show` now, and whenever another tab or page may have changed the work.
  function watch(show) {
    window.addEventListener("storage", show);
    window.addEventListener("pageshow", show);
    show();
  }

  return { root: root.href, read, update, watch };
})();

for (const item of document.querySelectorAll(".mcsim-progress li")) {
  const numbers = item.dataset.exercises.split(" ");
  mcsimWork.watch(() => {
    const solved = numbers.filter((number) => mcsimWork.read(number).solved).length;
    const tick = solved === numbers.length ? " ✓" : "";
    item.querySelector("progress").value = solved;
    item.querySelector("span").textContent = `${solved} of ${numbers.length}${tick}`;
  });
}
