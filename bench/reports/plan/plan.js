"use strict";
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const {names, lengths, clearance, rules, today, backtracking} = data;
const isOneWay = backtracking !== null;
const [sources, targets, flows] = data.flows; // The heaviest first.
const n = names.length;
const sizes = data.sizes.map(BigInt); // The exact widths, in the unit of the rules' needs.
const rowLength = lengths.reduce((sum, length) => sum + length + clearance, -clearance);
const MOST_ARCS = Math.min(2 * n, 24), MOST_ROWS = 200, LEAST_BOX = 17, WIDEST_SCENE = 30000;

let order = [...data.order], chosen = null, scale = 1, drag = null, showsWholeRow = false;

// What a layout costs, and which rules it breaks.

function measure(layout) {
  const place = [], left = [], centre = [];
  let edge = 0;
  layout.forEach((f, at) => {
    [place[f], left[f], centre[f]] = [at, edge, edge + lengths[f] / 2];
    edge += lengths[f] + clearance;
  });
  const distance = k => Math.abs(centre[sources[k]] - centre[targets[k]]);
  const isBackward = k => isOneWay && place[targets[k]] < place[sources[k]];
  const price = k => flows[k] * distance(k) * (isBackward(k) ? backtracking : 1);
  const cost = flows.reduce((sum, _, k) => sum + price(k), 0);
  return {place, left, centre, distance, isBackward, price, cost, broken: rules.filter(r => !holds(r, place, layout))};
}

function holds({kind, facilities, value, need}, place, layout) {
  const at = facilities.map(f => place[f]);
  switch (kind) {
    case "first": return at[0] === 0;
    case "last": return at[0] === n - 1;
    case "place": return at[0] === value - 1;
    case "before": return at[0] < at[1];
    case "directly-before": return at[0] + 1 === at[1];
    case "together": return Math.max(...at) - Math.min(...at) < at.length;
    default: return layout.slice(Math.min(...at) + 1, Math.max(...at))
      .reduce((sum, f) => sum + sizes[f], 0n) >= BigInt(need);
  }
}

const planned = measure(data.order), before = today && measure(today);
const moves = (f, now) => Boolean(before) && Math.abs(now.left[f] - before.left[f]) > 1e-12 * rowLength;

// Text and elements. Names only ever become text nodes.

const figure = value => value.toLocaleString("en", {maximumSignificantDigits: 12});
const share = value => `${(100 * value).toLocaleString("en", {maximumSignificantDigits: 3})}%`;

function element(tag, attributes = {}, ...children) {
  const isSvg = ["path", "text", "title"].includes(tag);
  const made = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function difference(cost, other) {
  const change = Math.abs(cost - other) < 1e-11 * other ? 0 : Number((cost - other).toPrecision(9));
  return {change, text: `${figure(Math.abs(change))} (${share(Math.abs(change) / (other || 1))})`};
}

function against(cost, other, what) {
  const {change, text} = difference(cost, other);
  return change ? `${text} ${change > 0 ? "more" : "less"} than ${what}` : `the same as ${what}`;
}

function fillTable(id, header, rows) {
  const row = (cells, tag) => element("tr", {}, ...cells.map(cell => element(tag, {}, String(cell))));
  byId(id).replaceChildren(element("thead", {}, row(header, "th")), element("tbody", {}, ...rows.map(r => row(r, "td"))));
}

// The drawing.

function makeBoxes(id, tag) {
  const boxes = names.map((name, f) => element(tag, {class: "box", "data-facility": f + 1,
    title: `${name}, length ${figure(lengths[f])}`}, element("span", {}, name)));
  byId(id).append(...(id === "plan" ? order : today).map(f => boxes[f]));
  return boxes;
}

const boxes = makeBoxes("plan", "button"), oldBoxes = today ? makeBoxes("today", "div") : [];

function fit() {
  // The row scrolls sideways where its facilities would be too narrow to name.
  const narrow = [...lengths].sort((a, b) => a - b)[Math.floor(n / 10)];
  const wanted = Math.min(LEAST_BOX * rowLength / narrow, 60 * n, WIDEST_SCENE);
  const frame = byId("scroller").clientWidth - 2, width = showsWholeRow ? frame : Math.max(frame, wanted);
  byId("zoom").hidden = wanted <= frame;
  byId("zoom").textContent = showsWholeRow ? "Zoom in" : "Whole row";
  scale = width / rowLength;
  byId("scene").style.width = `${width}px`;
  for (const svg of document.querySelectorAll("svg")) svg.setAttribute("width", width);
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = "13px system-ui, sans-serif";
  const extent = text => pen.measureText(text).width;
  let height = 54;
  names.forEach((name, f) => {
    const room = lengths[f] * scale;
    const isLevel = name.split(" ").every(word => extent(word) < room - 3) && extent(name) < 2.4 * room;
    if (!isLevel) height = Math.max(height, Math.min(extent(name) + 12, 150));
    for (const box of [boxes[f], oldBoxes[f]].filter(Boolean)) {
      box.style.width = `${room}px`;
      box.classList.toggle("upright", !isLevel);
      box.firstChild.hidden = !isLevel && room < 10; // Its tooltip and the table name it.
    }
  });
  for (const strip of document.querySelectorAll(".strip")) strip.style.height = `${height}px`;
  drawScale(width);
  show();
}

function drawScale(width) {
  const power = 10 ** Math.floor(Math.log10(70 / scale));
  const step = [1, 2, 5, 10].map(k => k * power).find(length => length * scale >= 70);
  const marks = [element("path", {d: `M0 1H${width}`, stroke: "#566573"})];
  for (let k = 0; k * step * scale < width - 16; k++) {
    marks.push(element("path", {d: `M${k * step * scale + .5} 1v6`, stroke: "#566573"}),
      element("text", {x: Math.max(k * step * scale, 5), y: 21}, figure(k * step)));
  }
  byId("scale").replaceChildren(...marks);
}

function placeBoxes(own, state, now) {
  const breaking = new Set(state.broken.flatMap(rule => rule.facilities));
  own.forEach((box, f) => {
    const isHeld = own === boxes && drag?.facility === f && drag.left !== null;
    box.style.left = `${isHeld ? drag.left : state.left[f] * scale}px`;
    box.classList.toggle("moves", moves(f, now));
    box.classList.toggle("breaks", breaking.has(f));
    box.classList.toggle("chosen", own === boxes && f === chosen);
  });
}

function drawLinks(now) {
  byId("links").replaceChildren(...order.filter(f => moves(f, now)).map(f => {
    const from = before.centre[f] * scale, to = now.centre[f] * scale;
    return element("path", {d: `M${from} 0C${from} 35 ${to} 35 ${to} 70`, fill: "none",
      stroke: f === chosen ? "#0072b2" : "#c98a00", "stroke-width": f === chosen ? 3 : 1,
      opacity: f === chosen || n <= 20 ? 1 : .4});
  }));
}

function drawArcs(now, shown) {
  const widest = Math.max(...shown.map(now.distance)), labels = [], taken = [];
  const arcs = shown.map(k => {
    const [from, to] = [sources[k], targets[k]].map(f => now.centre[f] * scale).sort((a, b) => a - b);
    const isBackward = now.isBackward(k), depth = (isBackward ? 125 : 155) * Math.sqrt(now.distance(k) / widest), radius = (to - from) / 2;
    // Slide a value along its arc until it covers no other.
    const spots = [0, .35, -.35, .7, -.7, 1, -1].map(t => [from + radius * (1 + Math.sin(t)), depth * Math.cos(t) + 4]);
    const amount = flows[k].toLocaleString("en", {maximumSignificantDigits: 6});
    const text = isBackward ? `← ${amount}` : isOneWay ? `${amount} →` : amount;
    const spot = spots.find(([x, y]) => taken.every(([u, v]) => Math.abs(x - u) > 8 * text.length + 6 || Math.abs(y - v) > 13));
    if (spot) taken.push(spot), labels.push(element("text", {x: spot[0], y: spot[1]}, text));
    return element("path", {d: `M${from} 0A${radius} ${depth} 0 0 0 ${to} 0`, fill: "none",
      stroke: isBackward ? "#d55e00" : "#0072b2", "stroke-dasharray": isBackward ? "8 3" : "none",
      opacity: .55, "stroke-width": .8 + (n > 20 ? 2.5 : 6) * flows[k] / flows[0]},
      element("title", {}, `${names[sources[k]]} ${isOneWay ? "to" : "and"} ${names[targets[k]]}: ${figure(flows[k])}`));
  });
  byId("arcs").replaceChildren(...arcs, ...labels);
}

function showVerdict(now, isPlan) {
  const best = data.isOptimal ? "the optimum" : "the plan", verdict = byId("verdict");
  verdict.dataset.cost = now.cost;
  byId("heading").textContent = isPlan ? "The plan" : "Your layout";
  byId("reset").disabled = isPlan;
  byId("left").disabled = chosen === null || now.place[chosen] === 0;
  byId("right").disabled = chosen === null || now.place[chosen] === n - 1;
  if (isPlan) return verdict.replaceChildren("Try a change: drag a facility in the plan, or choose one and press ← or →.");
  const broken = now.broken.map(rule => rule.text).join("; ");
  verdict.replaceChildren("Your layout costs ", element("strong", {}, figure(now.cost)),
    `: ${against(now.cost, planned.cost, best)}${before ? `, and ${against(now.cost, before.cost, "today")}` : ""}. `,
    broken ? element("span", {class: "broken"}, `It breaks: ${broken}.`) : rules.length ? "It keeps every rule." : "");
}

function showTables(now, listed, total) {
  byId("rules")?.replaceChildren(...rules.map(rule => {
    const isBroken = now.broken.includes(rule);
    return element("li", isBroken ? {class: "broken"} : {},
      rule.text + (isBroken ? ": broken" : "") + (before?.broken.includes(rule) ? " (today's layout breaks it)" : ""));
  }));
  fillTable("places", ["place", "facility", "length", "left edge", ...today ? ["today's place"] : []],
    order.map((f, at) => [at + 1, names[f], figure(lengths[f]), figure(now.left[f]), ...today ? [before.place[f] + 1] : []]));
  byId("flows-heading").textContent = (total > listed.length ? `The ${listed.length} heaviest flows` : "Flows")
    + (chosen === null ? "" : ` of ${names[chosen]}`);
  fillTable("flows", [...isOneWay ? ["from", "to"] : ["between", "and"], "flow", "distance", "share of cost"], listed.map(k => [names[sources[k]],
    names[targets[k]], figure(flows[k]), (now.isBackward(k) ? "← " : "") + figure(now.distance(k)), share(now.price(k) / (now.cost || 1))]));
}

function show() {
  const now = measure(order), own = [];
  flows.forEach((_, k) => (chosen === null || sources[k] === chosen || targets[k] === chosen) && own.push(k));
  const arcs = own.slice(0, MOST_ARCS), whose = chosen === null ? "" : ` of ${names[chosen]}`;
  placeBoxes(boxes, now, now);
  if (today) placeBoxes(oldBoxes, before, now), drawLinks(now);
  drawArcs(now, arcs);
  showVerdict(now, order.every((f, at) => f === data.order[at]));
  showTables(now, own.slice(0, MOST_ROWS), own.length);
  byId("key").textContent = `Lengths are to scale${rowLength * scale > byId("scroller").clientWidth ? "; scroll sideways for the whole row" : ""}. `
    + (today ? "Yellow facilities move. " : "")
    + `Arcs show ${arcs.length < own.length ? `the ${arcs.length} heaviest` : "the"} flows${whose}, with their values. `
    + (isOneWay ? "Dashed ones run backward. " : "")
    + (chosen === null ? "Choose a facility to see its own." : "Press Escape, or click the arcs, to see all.");
}

function showFigures() {
  const figures = [[data.isOptimal ? "The plan, proved optimal" : "The plan", figure(planned.cost)]];
  if (before) {
    const {change, text} = difference(planned.cost, before.cost);
    figures.unshift([before.broken.length ? `Today, breaking ${before.broken.length} of the rules` : "Today", figure(before.cost)]);
    figures.push([change > 0 ? "Extra cost" : "Saving", text],
      ["Facilities that move", `${data.order.filter(f => moves(f, planned)).length} of ${n}`]);
  }
  if (isOneWay) {
    const total = flows.reduce((sum, flow) => sum + flow, 0);
    const back = flows.reduce((sum, flow, k) => sum + flow * planned.isBackward(k), 0);
    figures.push(["Flow that runs backward", share(back / (total || 1))]);
  }
  byId("figures").append(...figures.map(([title, value]) => element("div", {}, element("dt", {}, title), element("dd", {}, value))));
}

// Moving a facility.

function moveTo(f, place) {
  order.splice(order.indexOf(f), 1);
  order.splice(Math.min(Math.max(place, 0), n - 1), 0, f);
}

function step(f, place) {
  moveTo(f, place);
  show();
  boxes[f].scrollIntoView({block: "nearest", inline: "nearest"});
}

function follow(event) {
  if (!drag || (drag.left === null && Math.abs(event.clientX - drag.start) < 4)) return;
  const frame = byId("scroller").getBoundingClientRect(), f = drag.facility;
  byId("scroller").scrollLeft += event.clientX > frame.right - 25 ? 14 : event.clientX < frame.left + 25 ? -14 : 0;
  const left = event.clientX - byId("plan").getBoundingClientRect().left - drag.grip;
  drag.left = Math.min(Math.max(left, 0), (rowLength - lengths[f]) * scale);
  let edge = 0, place = 0; // The place whose left edge is nearest.
  for (const other of order.filter(g => g !== f)) {
    if ((edge + (lengths[other] + clearance) / 2) * scale > left) break;
    edge += lengths[other] + clearance;
    place++;
  }
  moveTo(f, place);
  show();
}

boxes.forEach((box, f) => {
  box.addEventListener("focus", () => { chosen = f; show(); });
  box.addEventListener("pointerdown", event => {
    chosen = f;
    drag = {facility: f, start: event.clientX, grip: event.clientX - box.getBoundingClientRect().left, left: null};
    box.setPointerCapture(event.pointerId);
  });
  box.addEventListener("pointermove", follow);
  box.addEventListener("lostpointercapture", () => { drag = null; show(); });
  box.addEventListener("keydown", event => {
    const at = order.indexOf(f), place = {ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: n - 1}[event.key];
    if (place !== undefined) event.preventDefault(), step(f, place);
  });
});
const chooseNone = () => { chosen = null; document.activeElement.blur(); show(); };
byId("arcs").addEventListener("click", chooseNone);
addEventListener("keydown", event => event.key === "Escape" && chooseNone());
byId("left").addEventListener("click", () => step(chosen, order.indexOf(chosen) - 1));
byId("right").addEventListener("click", () => step(chosen, order.indexOf(chosen) + 1));
byId("reset").addEventListener("click", () => { order = [...data.order]; chooseNone(); });
byId("zoom").addEventListener("click", () => { showsWholeRow = !showsWholeRow; fit(); });
addEventListener("resize", fit);
showFigures();
fit();
