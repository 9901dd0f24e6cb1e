// The layout on paper, and as a file.

const PAPER = 680; // Pixels, within the margins of A4 and Letter.
const OVERLAP = 100; // Of two parts, so that each name is whole in one of them.
const LEAST_PRINTED_BOX = 13;

// Paper cannot scroll. It gets the whole row, and the row in parts if a name does not fit there.
function layOutPaper() {
  const narrowest = Math.min(...lengths.slice(0, n)), stride = PAPER - OVERLAP, wasChosen = chosen;
  const needed = Math.ceil((LEAST_PRINTED_BOX * rowLength / narrowest - OVERLAP) / stride);
  const parts = Math.min(needed, Math.ceil(n / 4));
  const copy = (offset, ...caption) => {
    const scene = byId("scene").cloneNode(true);
    for (const part of [scene, ...scene.querySelectorAll("[id]")]) part.removeAttribute("id");
    scene.style.marginLeft = `${-offset}px`;
    for (const heading of scene.querySelectorAll("h2")) heading.style.marginLeft = `${offset}px`;
    return element("figure", {style: `width: ${PAPER}px`}, ...caption, scene);
  };
  chosen = null;
  drawAt(PAPER);
  const figures = [copy(0), element("p", {class: "aside"}, byId("key").firstChild.textContent)];
  if (!isSame(locate(order), planned)) figures.unshift(element("p", {}, ...byId("verdict").cloneNode(true).childNodes));
  if (parts > 1) drawAt(parts * stride + OVERLAP, OVERLAP);
  for (let part = 0; parts > 1 && part < parts; part++) {
    figures.push(copy(part * stride, element("figcaption", {}, `Enlarged, part ${part + 1} of ${parts}`)));
    figures.at(-1).querySelector(".arcs").remove();
  }
  byId("paper").replaceChildren(...figures);
  addEventListener("afterprint", () => { chosen ??= wasChosen; fit(); }, {once: true});
}

function layoutAsCsv(now) {
  // A spreadsheet would run what starts like a formula, and may start a cell at any semicolon.
  const inert = name => name.replace(/[\x00-\x1f]/g, " ").replace(/(^|;)(?=[\s"']*[=+\-@])/g, "$1'");
  const quoted = name => `"${inert(name).replaceAll('"', '""')}"`;
  const rows = now.layout.filter(isFacility).map((f, at) => `${at + 1},${quoted(names[f])},${position(now.centre[f])}\n`);
  return `\ufeffplace,facility,centre\n${rows.join("")}`; // Excel reads UTF-8 only after this mark.
}

function saveLayout(now) {
  const href = `data:text/csv;charset=utf-8,${encodeURIComponent(layoutAsCsv(now))}`;
  element("a", {href, download: "layout.csv"}).click();
}
