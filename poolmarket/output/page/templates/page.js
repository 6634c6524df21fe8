const PRINT_WIDTH = 680;
const touch = matchMedia("(pointer: coarse)").matches;
const config = {
  displaylogo: false,
  displayModeBar: touch ? false : "hover",
  modeBarButtons: [["toImage", "autoScale2d", "resetScale2d"]],
  toImageButtonOptions: { format: "svg", filename: "figure" },
  showTips: false,
};

// The figures in view, that is, not under an unchosen option, which lack this width.
function due(width) {
  return [...document.querySelectorAll(".plot")].filter(
    (plot) => plot.offsetParent && plot.drawnAt !== (width ?? plot.clientWidth),
  );
}

function draw(plot, width = plot.clientWidth) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  plot.drawnAt = width;
  Object.assign(layout, { template: theme, width, height: plot.clientHeight });
  layout.margin = { t: 24, ...layout.margin };
  if (width < 500) layout.font = { size: 10, ...layout.font };
  if (touch) layout.dragmode = false; // a finger on a figure scrolls the page
  return Plotly.newPlot(plot, data, layout, config);
}

// One at a time, so that the page can be read and scrolled meanwhile.
function drawNext() {
  const [plot] = due();
  document.body.ariaBusy = Boolean(plot);
  if (plot && !matchMedia("print").matches) draw(plot).finally(() => setTimeout(drawNext));
}

for (const menu of document.querySelectorAll(".choice > label > select")) {
  menu.addEventListener("change", () => {
    const panels = menu.closest(".choice").querySelectorAll(":scope > div");
    panels.forEach((panel, number) => (panel.hidden = number !== menu.selectedIndex));
    drawNext();
  });
}
addEventListener("resize", drawNext);
addEventListener("beforeprint", () => due(PRINT_WIDTH).forEach((plot) => draw(plot, PRINT_WIDTH)));
addEventListener("afterprint", () => setTimeout(drawNext));
drawNext();
