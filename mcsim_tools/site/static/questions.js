// Lets a reader answer a prediction. Without this script it is a list and a fold.
/* global mcsimWork */
"use strict";

function setUpQuestion(question) {
  const { name, answer } = question.dataset;
  const list = question.querySelector(":scope > ul");
  const reason = question.querySelector(":scope > details");
  const choices = document.createElement("div");
  choices.className = "mcsim-choices";
  choices.setAttribute("role", "radiogroup");
  choices.setAttribute("aria-label", "Your prediction");
  for (const item of list.children) {
    const label = choices.appendChild(document.createElement("label"));
    const value = item.textContent.trim()[1]; // each begins with its letter, as "(a)"
    label.append(Object.assign(document.createElement("input"), { type: "radio", name, value }));
    label.appendChild(document.createElement("span")).append(...(item.querySelector("p") ?? item).childNodes);
  }
  const verdict = Object.assign(document.createElement("p"), { className: "mcsim-outcome" });
  verdict.setAttribute("role", "status");
  list.replaceWith(choices, verdict);

  let shown;
  function show() {
    const { choice } = mcsimWork.read(name);
    if (choice === shown) return;
    shown = choice;
    for (const radio of choices.querySelectorAll("input")) radio.checked = radio.value === choice;
    const isRight = choice === answer;
    question.dataset.outcome = choice ? (isRight ? "right" : "wrong") : "";
    const words = isRight ? `✓ Right: it is (${answer}).` : `✗ Not (${choice}): it is (${answer}).`;
    verdict.textContent = choice ? words : "";
    reason.open = Boolean(choice);
  }

  function choose(radio) {
    mcsimWork.update(name, { choice: radio.value });
    show();
  }

  // An arrow only moves among the choices, or a keyboard could not pass one without giving it.
  choices.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[event.key];
    if (event.key === "Enter") choose(event.target);
    if (!step || event.altKey) return;
    event.preventDefault();
    event.stopPropagation(); // the theme would turn the page
    const radios = [...choices.querySelectorAll("input")];
    radios.at((radios.indexOf(event.target) + step) % radios.length).focus();
  });
  choices.addEventListener("change", (event) => choose(event.target));
  mcsimWork.watch(show);
}

document.querySelectorAll(".mcsim-question").forEach(setUpQuestion);
