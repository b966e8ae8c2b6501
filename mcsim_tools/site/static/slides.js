// Starts a deck. Its slides have one size, which reveal.js scales to the screen.
/* global Reveal, RevealNotes */
"use strict";

const LARGEST_TYPE = 32;
const SMALLEST_TYPE = 20;

function overflows(slide) {
  const boxes = [slide, ...slide.querySelectorAll("div.math")];
  const isWide = boxes.some((box) => box.scrollWidth > box.clientWidth + 1);
  return isWide || slide.scrollHeight > slide.clientHeight + 1;
}

// A picture takes whatever room the words leave, and words that do not fit are made smaller.
function fit(slide) {
  const display = slide.parentElement.style.display;
  slide.parentElement.style.display = "block";
  let size = slide.querySelector("img") ? 26 : LARGEST_TYPE;
  do slide.style.fontSize = `${size}px`;
  while (overflows(slide) && --size >= SMALLEST_TYPE);
  slide.parentElement.style.display = display;
}

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  await Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0.02,
    center: false,
    controls: false,
    hash: true,
    slideNumber: "c/t",
    transition: "none",
    scrollActivationWidth: null,
    plugins: [RevealNotes],
  });
  document.querySelectorAll(".mcsim-slide").forEach(fit);
  document.body.classList.add("mcsim-fitted");
});
