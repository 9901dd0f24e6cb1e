// Text and elements. Names only ever become text nodes.

const byId = id => document.getElementById(id);
const figure = value => value.toLocaleString("en", {maximumSignificantDigits: 12});
const share = value => `${(100 * value).toLocaleString("en", {maximumSignificantDigits: 3})}%`;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const withUnit = (title, unit) => unit ? `${title} (${unit})` : title;
const nameOf = f => names[f] ?? "free";

// In the user's coordinates, without the noise that sums of decimals leave.
function position(fromStart) {
  const decimals = 13 - Math.ceil(Math.log10(Math.abs(start) + rowLength));
  return Number((start + fromStart).toFixed(Math.min(Math.max(decimals, 0), 100))) + 0;
}

function element(tag, attributes = {}, ...children) {
  const isSvg = ["path", "text", "title", "circle", "g"].includes(tag);
  const made = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function fillTable(id, header, rows) {
  const row = (cells, tag) => element("tr", {}, ...cells.map(cell => element(tag, {}, cell)));
  byId(id).replaceChildren(element("thead", {}, row(header, "th")), element("tbody", {}, ...rows.map(r => row(r, "td"))));
}

// Round numbers from `low` to `high`, at least `least` apart.
function ticks(low, high, least) {
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map(k => k * power).find(length => length >= least), first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, k) => (first + k) * step + 0);
}
