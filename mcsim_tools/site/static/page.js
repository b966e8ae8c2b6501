// What a page needs besides its labs and exercises.
"use strict";

// While `mcsim serve` is computing this chapter, wait for the finished page and then show it.
async function fillInWhenReady(note) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 3000));
    const page = await fetch(location.href, { cache: "no-store" })
      .then((response) => (response.ok ? response.text() : ""))
      .catch(() => "");
    const isReady = page.includes("</html>") && !page.includes(`class="${note.className}"`);
    const isAtWork = document.activeElement.matches("textarea, input");
    if (isReady && !isAtWork) break;
  }
  // The figures will push the text down, so return to the heading that the reader is under.
  const headings = [...document.querySelectorAll(".bd-article section[id]")];
  const place = headings.findLast((section) => section.getBoundingClientRect().top < 100);
  history.scrollRestoration = "manual";
  if (place && scrollY > 0) history.replaceState(null, "", `#${place.id}`);
  location.reload();
}

// Colab can fetch the wheel from a published site, but not from the reader's own machine.
function showWheelAddress(box) {
  const isLocal = ["", "localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  if (isLocal) return;
  const address = box.querySelector("a").href;
  box.querySelector("pre").textContent = `%pip install "mcsim-core[notebook] @ ${address}"`;
}

if (location.protocol !== "file:") {
  document.querySelectorAll(".mcsim-pending").forEach(fillInWhenReady);
}
document.querySelectorAll(".mcsim-wheel").forEach(showWheelAddress);
