function delimited(tools, separator, lineEnd) {
  const quoted = (cell) => (/["\t,;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  // A comma needs no quotes between tabs, and not every program takes them off a pasted cell.
  const field = (cell) => (separator === "\t" && !cell.startsWith('"') ? cell : quoted(cell));
  const rows = JSON.parse(tools.dataset.rows);
  return rows.map((row) => row.map(field).join(separator) + lineEnd).join("");
}

async function toClipboard(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page served over plain HTTP, or inside a frame, has only the older way.
    const fill = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    };
    addEventListener("copy", fill);
    const copied = document.execCommand("copy");
    removeEventListener("copy", fill);
    return copied;
  }
}

for (const tools of document.querySelectorAll(".tools")) {
  const [copy, save, status] = tools.children;
  tools.hidden = false;
  copy.addEventListener("click", async () => {
    const copied = await toClipboard(delimited(tools, "\t", "\n"));
    status.textContent = copied ? "Copied" : "The browser would not copy it; save it as CSV";
    if (copied) setTimeout(() => (status.textContent = ""), 2500);
  });
  save.addEventListener("click", () => {
    const csv = `\ufeff${delimited(tools, ",", "\r\n")}`; // the mark tells Excel that it is UTF-8
    download(csv, "text/csv", `${fileName(tools, tools.dataset.caption)}.csv`);
  });
}
