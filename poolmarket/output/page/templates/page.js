const PRINT_WIDTH = 680;

// The options chosen in the menus around an element, outermost first.
function choicesOf(element) {
  const choice = element.parentElement.closest(".choice");
  if (!choice) return [];
  const menu = choice.querySelector("select");
  return [...choicesOf(choice), `${menu.dataset.label} ${menu.selectedOptions[0].text}`];
}

// As "ten-unit-pool-energy-price". Each part is cut, so that a long one cannot push out the rest.
function fileName(element, caption) {
  const section = element.closest("section").firstElementChild.textContent;
  const slug = (part) => (part.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join("-");
  const parts = [document.title, ...choicesOf(element), caption || section].map(slug);
  const short = parts.map((part) => [...part].slice(0, 50).join("").replace(/-$/, ""));
  return short.filter(Boolean).join("-") || "poolmarket";
}

function download(text, type, name) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const menu of document.querySelectorAll(".choice > label > select")) {
  menu.addEventListener("change", () => {
    const choice = menu.closest(".choice");
    choice.querySelector(".chosen").textContent = menu.selectedOptions[0].text;
    const panels = choice.querySelectorAll(":scope > div");
    panels.forEach((panel, number) => (panel.hidden = number !== menu.selectedIndex));
    drawNext();
  });
}

// Paper can be neither unfolded nor scrolled, so folds open and a wide table shrinks to fit.
addEventListener("beforeprint", () => {
  document.body.classList.add("on-paper");
  for (const fold of document.querySelectorAll("details:not([open], .too-long)")) {
    fold.open = true;
    fold.classList.add("opened-to-print");
  }
  for (const table of document.querySelectorAll("table")) {
    table.style.zoom = "";
    table.style.zoom = Math.min(1, PRINT_WIDTH / table.offsetWidth);
  }
  due(PRINT_WIDTH).forEach((plot) => draw(plot, PRINT_WIDTH));
});
addEventListener("afterprint", () => {
  document.body.classList.remove("on-paper");
  for (const fold of document.querySelectorAll(".opened-to-print")) {
    fold.open = false;
    fold.classList.remove("opened-to-print");
  }
  for (const table of document.querySelectorAll("table")) table.style.zoom = "";
  setTimeout(drawNext);
});
addEventListener("resize", drawNext);
drawNext();
