"use strict";
const byId = id => document.getElementById(id);
const {methods, instances, runs} = JSON.parse(byId("data").textContent);

// Okabe and Ito's colours survive colour blindness. Symbols and dashes carry on in grey print.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "star"];
const DASHES = ["solid", "dash", "dot", "dashdot", "longdash"];
const colour = m => COLOURS[m % COLOURS.length];
const line = m => ({color: colour(m), dash: DASHES[m % DASHES.length], width: 2.5});
const marker = (m, filled) => ({color: colour(m), size: 8, line: {width: 1.5, color: colour(m)},
  symbol: filled.map(isFilled => SYMBOLS[m % SYMBOLS.length] + (isFilled ? "" : "-open"))});

// Plotly reads its labels as markup.
const plain = text => text.replace(/[&<>]/g, letter => ({"&": "&amp;", "<": "&lt;", ">": "&gt;"})[letter]);
const describe = (instance, m) => plain(`${instance.name}, n = ${instance.n}`) + "<br>"
  + plain(`${methods[m]} by ${instance.runs[m].solver}: ${instance.runs[m].status.replace("_", " ")}`)
  + "<br>" + [instance.runs[m].text, instance.runs[m].note].filter(Boolean).map(plain).join("<br>");
const series = (m, more) => ({name: plain(methods[m]), hoverinfo: "text", cliponaxis: false, ...more});

function checkbox(parent, name) {
  const label = document.createElement("label"), box = document.createElement("input");
  Object.assign(box, {type: "checkbox", checked: true, onchange: update});
  label.append(box, ` ${name}`);
  parent.append(label);
  return box;
}

const methodBoxes = methods.map(name => checkbox(byId("methods"), name));
const instanceBoxes = instances.map(({name}) => checkbox(byId("instances"), name));
const chosenMethods = () => [...methods.keys()].filter(m => methodBoxes[m].checked);
const chosenInstances = () => instances.filter((_, i) => instanceBoxes[i].checked);
const oneInstance = () => instances[byId("instance").value];

// A logarithmic axis has no zero, so closed gaps get a row of their own at its foot.
function gapAxis(gaps, isLog) {
  if (!isLog) return {place: gap => gap, axis: {title: {text: "gap, %"}, rangemode: "tozero"}};
  const powers = gaps.filter(gap => gap > 0).map(Math.log10);
  const low = Math.floor(Math.min(0, ...powers)), high = Math.ceil(Math.max(low + 1, ...powers));
  const ticks = Array.from({length: high - low + 1}, (_, k) => Number(`1e${low + k}`)), foot = 10 ** (low - .7);
  return {place: gap => gap || foot, axis: {title: {text: "gap", standoff: 8}, tickvals: [foot, ...ticks],
    ticktext: ["closed", ...ticks.map(t => `${t.toLocaleString("en", {maximumSignificantDigits: 1})}%`)]}};
}

const charts = {
  gaps(isLog) {
    const shown = chosenInstances(), has = (instance, m) => instance.runs[m]?.gap != null;
    const {place, axis} = gapAxis(shown.flatMap(own => chosenMethods().map(m => own.runs[m]?.gap)), isLog.y);
    const every = Math.ceil(shown.length * 15 / byId("gaps").clientWidth), ticks = [...shown.keys()].filter(at => at % every === 0);
    const traces = chosenMethods().map((m, turn, all) => {
      const own = shown.filter(instance => has(instance, m)), aside = .5 * ((turn + .5) / all.length - .5);
      return series(m, {mode: "markers", x: own.map(i => shown.indexOf(i) + aside), y: own.map(i => place(i.runs[m].gap)),
        marker: marker(m, own.map(i => i.runs[m].isFinished)), hovertext: own.map(i => describe(i, m)),
        customdata: own.map(i => instances.indexOf(i))});
    });
    return [traces, {range: [-1, shown.length], tickvals: ticks, ticktext: ticks.map(at => plain(shown[at].name)),
      showgrid: false, tickfont: {size: 11}}, axis];
  },

  profile() {
    const shown = chosenInstances();
    const time = (instance, m) => instance.runs[m]?.status === "optimal" ? Math.max(instance.runs[m].seconds, 1e-3) : Infinity;
    const ratios = m => shown.filter(i => time(i, m) < Infinity)
      .map(i => time(i, m) / Math.min(...chosenMethods().map(other => time(i, other)))).sort((a, b) => a - b);
    const end = 2 * Math.max(1, ...chosenMethods().flatMap(ratios));
    const traces = chosenMethods().map(m => {
      const own = ratios(m), x = [...new Set([1, ...own, end])], counts = x.map(most => own.filter(r => r <= most).length);
      return series(m, {mode: "lines", line: {...line(m), shape: "hv"}, x, y: counts.map(count => 100 * count / shown.length),
        hovertext: x.map((ratio, k) => `${plain(methods[m])}: ${counts[k]} of ${shown.length} proved<br>within ${ratio.toPrecision(3)} times the fastest proof's time`)});
    });
    return [traces, {title: {text: "time over the fastest proof's"}}, {title: {text: "instances proved, %"}, range: [-3, 103]}];
  },

  sizes() {
    const traces = chosenMethods().map(m => {
      const own = chosenInstances().filter(instance => instance.runs[m]);
      return series(m, {mode: "markers", x: own.map(i => i.n), y: own.map(i => Math.max(i.runs[m].seconds, 1e-3)),
        marker: marker(m, own.map(i => i.runs[m].status === "optimal")), hovertext: own.map(i => describe(i, m)),
        customdata: own.map(i => instances.indexOf(i))});
    });
    return [traces, {title: {text: "facilities"}}, {title: {text: "seconds"}}];
  },

  progress(isLog) {
    const instance = oneInstance(), shown = chosenMethods().filter(m => instance?.runs[m]?.gap != null);
    const points = m => [...instance.runs[m].curve, [instance.runs[m].seconds, instance.runs[m].gap]];
    const {place, axis} = gapAxis(shown.flatMap(m => points(m).map(point => point[1])), isLog.y);
    const traces = shown.map(m => {
      const own = points(m), isLast = k => k === own.length - 1;
      return series(m, {mode: "lines+markers", line: {...line(m), shape: "hv"},
        x: own.map(([seconds]) => Math.max(seconds, 1e-3)), y: own.map(([, gap]) => place(gap)),
        marker: {...marker(m, own.map(() => instance.runs[m].isFinished)), size: own.map((_, k) => isLast(k) ? 10 : 0)},
        hovertext: own.map(([seconds, gap], k) => isLast(k) ? describe(instance, m) : `${plain(methods[m])}: gap ${gap}% after ${seconds} s`)});
    });
    return [traces, {title: {text: "seconds"}}, axis];
  },

  values() {
    const instance = oneInstance(), shown = chosenMethods().filter(m => instance?.runs[m]?.value != null);
    byId("values").hidden = !shown.length;
    const traces = shown.map((m, at) => {
      const {value, bound, mark} = instance.runs[m], own = marker(m, [!mark]);
      return series(m, {mode: "lines+markers", showlegend: false, x: [bound, value], y: [at, at], line: {color: colour(m), width: 1},
        marker: {...own, symbol: ["line-ns-open", ...own.symbol], size: [16, 10], opacity: 1}, hovertext: describe(instance, m)});
    });
    const cost = {mode: "lines", showlegend: false, hoverinfo: "skip", x: [instance?.bestCost, instance?.bestCost], y: [-.5, shown.length - .5],
      line: {color: "#566573", dash: "dash", width: 1}};
    // Values that tie must not be spread over the whole axis.
    const all = [...traces, cost].flatMap(trace => trace.x).filter(x => x != null), low = Math.min(...all), high = Math.max(...all);
    const margin = Math.max(.05 * (high - low), 1e-3 * Math.abs(high)) || 1;
    return [[cost, ...traces], {title: {text: "cost"}, range: [low - margin, high + margin]},
      {tickvals: [...shown.keys()], ticktext: shown.map(m => plain(methods[m])), range: [shown.length - .5, -.5]}];
  },

  layout() {
    const {labels = [], centres = [], lengths = [], flows = [], hasLengths, isOneWay} = oneInstance() ?? {};
    const span = ([a, b]) => centres[b] - centres[a], widest = Math.max(...flows.map(flow => Math.abs(span(flow))));
    const isBackward = flow => isOneWay && span(flow) < 0;
    const angles = Array.from({length: 25}, (_, k) => Math.PI * k / 24);
    const arcs = flows.map(flow => ({mode: "lines", hoverinfo: "text", opacity: .55, showlegend: false,
      x: angles.map(t => centres[flow[0]] + span(flow) * (1 - Math.cos(t)) / 2),
      y: angles.map(t => Math.sqrt(Math.abs(span(flow)) / widest) * Math.sin(t) * (isBackward(flow) ? .82 : 1)),
      line: {color: COLOURS[isBackward(flow) ? 1 : 0], dash: isBackward(flow) ? "dash" : "solid", width: .5 + 2.5 * flow[2] / flows[0][2]},
      hovertext: plain(`${labels[flow[0]]} ${isOneWay ? "to" : "and"} ${labels[flow[1]]}: flow ${flow[2]}`)}));
    const boxes = {type: "bar", x: centres, y: centres.map(() => .45), base: -.45, width: lengths, showlegend: false,
      marker: {color: "#dfe7ef", line: {color: "#33475b", width: labels.length > 300 ? 0 : .7}}, hoverinfo: "text",
      text: labels.length > 300 ? "" : labels.map(plain), textposition: "inside", insidetextanchor: "middle",
      hovertext: labels.map((label, at) => plain(`place ${at + 1}: ${label}${hasLengths ? `, length ${lengths[at]}` : ""}`))};
    return [[boxes, ...arcs], {title: {text: "position"}, showgrid: false, visible: hasLengths}, {visible: false, range: [-.47, 1.03]}];
  },
};

function draw(id) {
  const figure = byId(id), isLog = {};
  for (const box of figure.querySelectorAll("[data-axis]")) isLog[box.dataset.axis] = box.checked;
  const [traces, ...axes] = charts[id](isLog);
  const [xaxis, yaxis] = axes.map((own, k) => ({type: isLog["xy"[k]] ? "log" : "linear", automargin: true, zeroline: false,
    gridcolor: "#e6eaee", minorloglabels: "none", exponentformat: "none", ...own}));
  return Plotly.react(figure.querySelector(".chart"), traces, {xaxis, yaxis, hovermode: "closest", showlegend: true,
    font: {family: "system-ui, sans-serif", size: 13, color: "#1d2733"}, margin: {l: 10, r: 10, t: 30, b: 10},
    legend: {orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false}},
  {responsive: true, displayModeBar: false});
}

// The tables' rows keep their numbers when they are sorted.
const rowsOf = id => [...byId(id).tBodies[0].rows];
const instanceRows = rowsOf("by-instance"), runRows = rowsOf("runs");

function filterTables() {
  instanceRows.forEach((row, i) => { row.hidden = !instanceBoxes[i].checked; });
  runRows.forEach((row, k) => { row.hidden = !instanceBoxes[runs[k][0]].checked || !methodBoxes[runs[k][1]].checked; });
  const [groups, ...rows] = byId("by-instance").rows;
  let column = groups.cells[0].colSpan;
  methodBoxes.forEach((box, m) => {
    const group = groups.cells[m + 1];
    group.hidden = !box.checked;
    for (let k = 0; k < group.colSpan; k++, column++) for (const row of rows) row.cells[column].hidden = !box.checked;
  });
}

function showOne() {
  const one = oneInstance();
  byId("order").textContent = !one?.labels.length ? "" :
    `Cost ${one.cost}, ${one.isOptimal ? "proved" : "not proved"} optimal. Left to right: ${one.labels.join(", ")}`;
  return Promise.all([draw("progress"), draw("layout"), draw("values")]);
}

function jumpTo(i) {
  byId("instance").value = i;
  showOne();
  byId("one").scrollIntoView();
}

async function update() {
  const before = byId("instance").value, shown = chosenInstances();
  byId("count").textContent = `${shown.length} of ${instances.length} instances are shown`;
  byId("instance").replaceChildren(...shown.map(own => new Option(own.name, instances.indexOf(own))));
  if (before && instanceBoxes[before].checked) byId("instance").value = before;
  filterTables();
  for (const id of ["gaps", "profile", "sizes"]) await draw(id);
  await showOne();
}

function choose(isWanted) {
  instanceBoxes.forEach((box, i) => { box.checked = isWanted(instances[i]); });
  update();
}

for (const id of ["filter", "least", "most"]) byId(id).addEventListener("input", () => {
  const parts = byId("filter").value.toLowerCase().split(",").map(part => part.trim()).filter(Boolean);
  const least = Number(byId("least").value), most = Number(byId("most").value || Infinity);
  choose(({name, n}) => least <= n && n <= most && (!parts.length || parts.some(part => name.toLowerCase().includes(part))));
});
for (const id of ["all", "none"]) byId(id).addEventListener("click", () => {
  for (const field of ["filter", "least", "most"]) byId(field).value = "";
  choose(() => id === "all");
});
byId("instance").addEventListener("change", showOne);
instanceRows.forEach((row, i) => row.addEventListener("click", () => jumpTo(i)));

for (const figure of document.querySelectorAll("figure")) {
  figure.addEventListener("change", () => draw(figure.id));
  for (const button of figure.querySelectorAll("[data-format]")) button.addEventListener("click", () =>
    Plotly.downloadImage(figure.querySelector(".chart"),
      {format: button.dataset.format, filename: figure.id, width: null, height: null, scale: button.dataset.format === "png" ? 3 : 1}));
}

const collator = new Intl.Collator(undefined, {numeric: true});
for (const heading of document.querySelectorAll("th[tabindex]")) {
  const sort = () => {
    const body = heading.closest("table").tBodies[0];
    const way = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const text = row => row.cells[heading.cellIndex].textContent;
    const value = row => text(row).startsWith("<") ? Number.MIN_VALUE : parseFloat(text(row).replace(/^[†‡§]+/, ""));
    const compare = (a, b) => {
      if (heading.classList.contains("word")) return way * collator.compare(text(a), text(b));
      const x = value(a), y = value(b);
      return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : way * (x - y);
    };
    body.append(...[...body.rows].sort(compare));
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", way > 0 ? "ascending" : "descending");
  };
  heading.addEventListener("click", sort);
  heading.addEventListener("keydown", event => event.key === "Enter" && sort());
}

update().then(() => {
  for (const id of ["gaps", "sizes"]) byId(id).querySelector(".chart").on("plotly_click", ({points}) => jumpTo(points[0].customdata));
  document.body.dataset.ready = Math.round(performance.now());
});
