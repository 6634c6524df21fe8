const LINE_HEIGHT = 16;
const touch = matchMedia("(pointer: coarse)").matches;
const saveButton = { name: "save", title: "Save as SVG", icon: Plotly.Icons.camera, click: saveFigure };
const config = {
  displaylogo: false,
  displayModeBar: touch ? false : "hover",
  modeBarButtons: [[saveButton, "autoScale2d", "resetScale2d"]],
  showTips: false,
};

// Text for plotly is escaped, and an entity such as &amp; is one letter.
const lettersOf = (text) => text.match(/&#?\w+;|./gsu) ?? [];
const escaped = (text) => text.replace(/[&<>$]/g, (letter) => `&#${letter.charCodeAt(0)};`);

// The text in lines of at most this many letters. What still does not fit loses its middle.
function wrapped(text, letters, mostLines = Infinity) {
  const width = Math.max(4, Math.floor(letters));
  let rest = lettersOf(text);
  if (rest.length > width * mostLines) {
    const half = Math.floor((width * mostLines - 1) / 2);
    rest = [...rest.slice(0, half), "…", ...rest.slice(-half)];
  }
  const lines = [];
  while (rest.length > width) {
    const space = rest.lastIndexOf(" ", width);
    lines.push(rest.splice(0, space > width / 3 ? space + 1 : width).join("").trimEnd());
  }
  return [...lines, rest.join("")];
}

// Wrap names to the figure's width, and give the height that it then needs.
function fitNames(data, layout, width, height) {
  const across = width / (0.55 * (layout.font?.size ?? 12));
  const fit = (axis, letters, mostLines) => {
    const names = axis.ticktext.map((name) => wrapped(name, letters, mostLines));
    axis.ticktext = names.map((lines) => lines.join("<br>"));
    return Math.max(1, ...names.map((lines) => lines.length));
  };
  let more = 0;
  if (layout.yaxis?.ticktext) {
    const isGrid = data.some((trace) => trace.type === "heatmap");
    const lines = fit(layout.yaxis, across * (isGrid ? 0.25 : 0.4), isGrid ? 1 : 6);
    more += (lines - 1) * LINE_HEIGHT * layout.yaxis.ticktext.length;
  }
  if (layout.xaxis?.ticktext) {
    const each = (0.8 * across) / layout.xaxis.ticktext.length;
    const lines = each >= 12 ? fit(layout.xaxis, each, 6) : fit(layout.xaxis, 40, 1);
    more += (lines - 1) * LINE_HEIGHT;
  }
  for (const trace of data.filter((trace) => trace.name && trace.showlegend !== false)) {
    if (lettersOf(trace.name).length < across / 3) continue; // it shares a row of the legend
    const lines = wrapped(trace.name, across * 0.7);
    trace.name = lines.join("<br>");
    more += lines.length * LINE_HEIGHT;
  }
  return height + more;
}

// The figures in view, that is, not under an unchosen option, which lack this width.
function due(width) {
  return [...document.querySelectorAll(".plot")].filter(
    (plot) => plot.offsetParent && plot.drawnAt !== (width ?? plot.clientWidth),
  );
}

function draw(plot, width = plot.clientWidth) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  plot.drawnAt = width;
  layout.margin = { t: 24, ...layout.margin };
  if (width < 500) layout.font = { size: 10, ...layout.font };
  if (touch) layout.dragmode = false; // a finger on a figure scrolls the page
  const height = fitNames(data, layout, width, Number(plot.dataset.height));
  plot.style.height = `${height}px`;
  Object.assign(layout, { template: theme, width, height });
  return Plotly.newPlot(plot, data, layout, config);
}

// One at a time, so that the page can be read and scrolled meanwhile.
function drawNext() {
  const [plot] = due();
  document.body.ariaBusy = Boolean(plot);
  if (plot && !matchMedia("print").matches) draw(plot).finally(() => setTimeout(drawNext));
}

// On the page the title is a caption. A saved figure stands alone, so it also names its case.
async function saveFigure(plot) {
  const caption = plot.closest("figure").querySelector("figcaption")?.textContent ?? "";
  const { width, height, margin } = plot.layout;
  const title = wrapped(escaped(caption), width / 8.5);
  const source = wrapped(escaped([document.title, ...choicesOf(plot)].join(", ")), width / 7);
  const lines = [...title.map((line) => `<b>${line}</b>`), ...source];
  const room = 18 * lines.length + 8;
  const text = lines.join("<br>");
  const layout = {
    ...plot.layout,
    title: { text, font: { size: 13 }, xref: "container", x: 8 / width, y: 1, yanchor: "top", pad: { t: 22 } },
    margin: { ...margin, t: margin.t + room },
  };
  const size = { format: "svg", width, height: height + room, imageDataOnly: true };
  const image = await Plotly.toImage({ data: plot.data, layout }, size);
  download(image, "image/svg+xml", `${fileName(plot, caption)}.svg`);
}
