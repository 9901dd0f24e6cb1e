// The drawing and its tables, and moving things in it.

const MOST_ARCS = Math.min(2 * n, 24), MOST_ROWS = 200, LEAST_BOX = 17, WIDEST_SCENE = 30000;

let order = [...data.order], chosen = null, scale = 1, drag = null, showsWholeRow = false;

function difference(cost, other) {
  const change = Math.abs(cost - other) < 1e-11 * other ? 0 : Number((cost - other).toPrecision(9));
  return {change, text: `${figure(Math.abs(change))} (${share(Math.abs(change) / (other || 1))})`};
}

function against(cost, other, what) {
  const {change, text} = difference(cost, other);
  return change ? `${text} ${change > 0 ? "more" : "less"} than ${what}` : `the same as ${what}`;
}

// The drawing.

function makeBoxes(id, tag, layout) {
  const boxes = lengths.map((length, f) => element(tag, {
    ...isFacility(f) ? {class: isNew(f) ? "box new" : "box", "data-facility": f + 1} : {class: "box free"},
    title: `${nameOf(f)}, length ${figure(length)} ${units.length ?? ""}`.trim()}, element("span", {}, nameOf(f))));
  byId(id).append(...[...new Set([...layout, ...lengths.keys()])].map(f => boxes[f]));
  return boxes;
}

const boxes = makeBoxes("plan", "button", order), oldBoxes = today ? makeBoxes("today", "div", today) : [];

function fit() {
  // The row scrolls sideways where its facilities would be too narrow to name.
  const narrow = lengths.slice(0, n).sort((a, b) => a - b)[Math.floor(n / 10)];
  const wanted = Math.min(LEAST_BOX * rowLength / narrow, 60 * n, WIDEST_SCENE);
  const frame = byId("scroller").clientWidth - 2;
  if (frame < 1) return; // It is hidden in print.
  byId("zoom").hidden = wanted <= frame;
  byId("zoom").textContent = showsWholeRow ? "Zoom in" : "Whole row";
  drawAt(showsWholeRow ? frame : Math.max(frame, wanted));
}

function drawAt(width, widestName = Infinity) {
  scale = width / rowLength;
  byId("scene").style.width = `${width}px`;
  for (const svg of byId("scene").querySelectorAll("svg")) svg.setAttribute("width", width);
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = "13px system-ui, sans-serif";
  const extent = text => pen.measureText(text).width;
  let height = 54;
  lengths.forEach((length, f) => {
    const name = nameOf(f), room = Math.min(length * scale, widestName);
    const isLevel = name.split(" ").every(word => extent(word) < room - 3) && extent(name) < 2.4 * room;
    if (!isLevel) height = Math.max(height, Math.min(extent(name) + 12, 150));
    for (const box of [boxes[f], oldBoxes[f]].filter(Boolean)) {
      box.style.width = `${length * scale}px`;
      box.classList.toggle("upright", !isLevel);
      box.firstChild.style.maxWidth = isLevel ? `${room}px` : "";
      box.firstChild.hidden = !isLevel && room < 10; // Its tooltip and the table name it.
    }
  });
  for (const strip of byId("scene").querySelectorAll(".strip")) strip.style.height = `${height}px`;
  drawScale(width);
  show();
}

function drawScale(width) {
  const marks = ticks(start, start + (width - 24) / scale, 70 / scale).flatMap(at => {
    const x = (at - start) * scale, text = `${figure(at)} ${units.length ?? ""}`.trim();
    return [element("path", {d: `M${x + .5} 1v6`, stroke: "#566573"}), element("text", {x: Math.max(x, 4.5 * text.length), y: 21}, text)];
  });
  byId("scale").replaceChildren(element("path", {d: `M0 1H${width}`, stroke: "#566573"}), ...marks);
}

function placeBoxes(own, state, now) {
  const breaking = new Set(state.broken.flatMap(rule => rule.facilities));
  own.forEach((box, f) => {
    box.hidden = state.left[f] === undefined; // Another layout's stretch.
    const isHeld = own === boxes && drag?.facility === f && drag.left !== null;
    box.style.left = `${isHeld ? drag.left : state.left[f] * scale}px`;
    box.classList.toggle("moves", moves(f, now));
    box.classList.toggle("breaks", breaking.has(f));
    box.classList.toggle("chosen", own === boxes && f === chosen);
  });
}

function drawLinks(now) {
  byId("links").replaceChildren(...moved(now).map((f, _, all) => {
    const from = before.centre[f] * scale, to = now.centre[f] * scale;
    return element("path", {d: `M${from} 0C${from} 35 ${to} 35 ${to} 70`, fill: "none",
      stroke: f === chosen ? "#0072b2" : "#c98a00", "stroke-width": f === chosen ? 3 : 1,
      opacity: f === chosen || all.length <= 20 ? 1 : .4});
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

const showsAllFlows = () => chosen === null || !isFacility(chosen);
const whose = () => showsAllFlows() ? "" : ` of ${names[chosen]}`;

function showVerdict(now) {
  const isPlan = isSame(now, planned), point = markPoint(now), verdict = byId("verdict");
  const best = data.isOptimal && !rules.some(rule => rule.kind === "limit") ? "the optimum" : "the plan";
  const title = isPlan ? "The plan" : !point ? "Your layout"
    : `The best layout ${point.proved ? "" : "found "}with ${point.moves ? "at most " : ""}${counted(point.moves, "move")}`;
  verdict.dataset.cost = now.cost;
  byId("heading").textContent = title;
  byId("reset").disabled = isPlan;
  byId("left").disabled = chosen === null || chosen === order[0];
  byId("right").disabled = chosen === null || chosen === order.at(-1);
  if (isPlan) return verdict.replaceChildren("Try a change: drag a facility in the plan, or choose one and press ← or →.");
  const broken = now.broken.map(rule => rule.text).join("; ");
  const effort = before && !point ? `, with ${counted(moved(now).length, "move")}` : "";
  verdict.replaceChildren(`${title} costs `, element("strong", {}, figure(now.cost)),
    `: ${against(now.cost, planned.cost, best)}${before ? `, and ${against(now.cost, before.cost, "today")}` : ""}${effort}. `,
    broken ? element("span", {class: "broken"}, `It breaks: ${broken}.`) : rules.length ? "It keeps every rule." : "");
}

function showMoves(now) {
  const along = title => withUnit(title, units.length), centre = (f, state) => figure(position(state.centre[f]));
  const way = shift => `${figure(Math.abs(position(shift - start)))} ${shift > 0 ? "right" : "left"}`;
  const rows = [...moved(now).map(f => [names[f], centre(f, before), centre(f, now), way(now.left[f] - before.left[f])]),
    ...data.new.map(f => [names[f], "", centre(f, now), "is new"]), ...data.gone.map(name => [name, "", "", "leaves"])];
  fillTable("moves", rows.length ? ["facility", along("from centre"), along("to centre"), along("by")] : ["Nothing moves."], rows);
}

function showTables(now, listed, total) {
  byId("rules")?.replaceChildren(...rules.map(rule => {
    const isBroken = now.broken.includes(rule);
    return element("li", isBroken ? {class: "broken"} : {},
      rule.text + (isBroken ? ": broken" : "") + (before?.broken.includes(rule) ? " (today's layout breaks it)" : ""),
      rule.note ? element("div", {class: "aside"}, rule.note) : "");
  }));
  const placeToday = f => !isFacility(f) ? "" : isNew(f) ? "new" : before.place[f] + 1;
  fillTable("places", ["place", "facility", ...["length", "left edge", "centre"].map(title => withUnit(title, units.length)), ...today ? ["today's place"] : []],
    order.map(f => [...isFacility(f) ? [now.place[f] + 1, names[f]] : ["", element("i", {}, "free")], figure(lengths[f]),
      ...[now.left[f], now.centre[f]].map(at => isFacility(f) ? figure(position(at)) : ""), ...today ? [placeToday(f)] : []]));
  byId("flows-heading").textContent = (total > listed.length ? `The ${listed.length} heaviest flows` : "Flows")
    + whose();
  fillTable("flows", [...isOneWay ? ["from", "to"] : ["between", "and"], withUnit("flow", units.flow), withUnit("distance", units.length), "share of cost"], listed.map(k => [names[sources[k]],
    names[targets[k]], figure(flows[k]), (now.isBackward(k) ? "← " : "") + figure(now.distance(k)), share(now.price(k) / (now.cost || 1))]));
}

function show() {
  const now = measure(order), own = [];
  flows.forEach((_, k) => (showsAllFlows() || sources[k] === chosen || targets[k] === chosen) && own.push(k));
  const arcs = own.slice(0, MOST_ARCS);
  placeBoxes(boxes, now, now);
  if (today) placeBoxes(oldBoxes, before, now), drawLinks(now), showMoves(now);
  drawArcs(now, arcs);
  showVerdict(now);
  showTables(now, own.slice(0, MOST_ROWS), own.length);
  const key = "Lengths are to scale. " + (today ? "Yellow facilities move. " : "") + (data.new.length ? "Green ones are new. " : "")
    + (lengths.length > n ? "Hatched stretches are free: each stays whole, and can change places. " : "")
    + `Arcs show ${arcs.length < own.length ? `the ${arcs.length} heaviest` : "the"} flows${whose()}, with their values${units.flow ? ` in ${units.flow}` : ""}. `
    + (isOneWay ? "Dashed ones run backward. " : "");
  byId("key").replaceChildren(key, showsAllFlows() ? "Choose a facility to see its own." : "Press Escape, or click the arcs, to see all.",
    rowLength * scale > byId("scroller").clientWidth ? " Scroll sideways for the whole row." : "");
}

function showFigures() {
  const figures = [[data.isOptimal ? "The plan, proved optimal" : "The plan", figure(planned.cost)]];
  if (before) {
    const {change, text} = difference(planned.cost, before.cost);
    figures.unshift([before.broken.length ? `Today, breaking ${before.broken.length} of the rules` : "Today", figure(before.cost)]);
    figures.push([change > 0 ? "Extra cost" : "Saving", text],
      ["Facilities that move", `${moved(planned).length} of ${n}`]);
  }
  if (isOneWay) {
    const total = flows.reduce((sum, flow) => sum + flow, 0);
    const back = flows.reduce((sum, flow, k) => sum + flow * planned.isBackward(k), 0);
    figures.push(["Flow that runs backward", share(back / (total || 1))]);
  }
  byId("figures").append(...figures.map(([title, value]) => element("div", {}, element("dt", {}, title), element("dd", {}, value))));
}

// Moving a facility or a free stretch.

function moveTo(f, place) {
  order.splice(order.indexOf(f), 1);
  order.splice(Math.max(place, 0), 0, f);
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
    if ((edge + widthOf(other) / 2) * scale > left) break;
    edge += widthOf(other);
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
    const at = order.indexOf(f), place = {ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: order.length}[event.key];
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
byId("save").addEventListener("click", () => saveLayout(locate(order)));
addEventListener("beforeprint", layOutPaper);
matchMedia("print").addEventListener("change", event => event.matches ? layOutPaper() : fit());
if (curve.length) drawCurve(point => { order = [...point.order]; chosen = null; show(); });
showFigures();
fit();
