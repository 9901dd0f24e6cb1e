// The saving against the number of moves, as a chart and a table to pick from.

const CHART = {left: 66, right: 424, top: 14, bottom: 166};
const curveLayouts = curve.map(point => locate(point.order));

function drawCurve(pick) {
  const {left, right, top, bottom} = CHART, savings = curve.map(point => point.saving);
  const most = Math.max(curve.at(-1).moves, 1), low = Math.min(0, ...savings), span = Math.max(0, ...savings) - low || 1;
  const x = count => left + (right - left) * count / most, y = saving => bottom - (bottom - top) * (saving - low) / span;
  const marks = ticks(low, low + span, span / 5).flatMap(saving => [
    element("path", {d: `M${left} ${y(saving)}H${right}`, stroke: saving ? "#dfe7ef" : "#566573"}),
    element("text", {x: left - 12, y: y(saving) + 4, class: "end"},
      saving.toLocaleString("en", {notation: span >= 1e6 ? "compact" : "standard", maximumSignificantDigits: 4}))]);
  marks.push(...ticks(0, most, Math.max(most / 12, 1)).map(count => element("text", {x: x(count), y: bottom + 23}, count)),
    element("text", {x: (left + right) / 2, y: bottom + 39}, "moves"),
    element("path", {class: "steps", d: curve.map((point, at) =>
      at ? `H${x(point.moves)}V${y(point.saving)}` : `M${x(point.moves)} ${y(point.saving)}`).join("")}));
  const limit = rules.find(rule => rule.kind === "limit")?.value;
  if (limit <= most) marks.push(element("path", {class: "limit", d: `M${x(limit)} ${top - 10}V${bottom + 8}`}));
  const points = curve.map((point, at) => {
    const label = `${counted(point.moves, "move")}: saving ${figure(point.saving)}, ${point.proved ? "proved best" : "not proved"}`;
    const spot = {cx: x(point.moves), cy: y(point.saving)}, radius = curve.length > 30 ? 3 : 4.5;
    const mark = element("g", {class: `point${point.proved ? " proved" : ""}`, role: "button", tabindex: 0, "aria-label": label},
      element("title", {}, label), element("circle", {...spot, r: 2 * radius, class: "ring"}), element("circle", {...spot, r: radius}));
    mark.addEventListener("click", () => pick(point));
    mark.addEventListener("keydown", event => {
      const to = {Enter: at, " ": at, ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: curve.length - 1}[event.key];
      if (curve[to]) event.preventDefault(), points[to].focus(), pick(curve[to]);
    });
    return mark;
  });
  byId("chart").append(...marks, ...points);
  fillTable("curve", ["moves", "cost", "saving", "share", "proved best", ""], curve.map(point => [
    element("label", {}, element("input", {type: "radio", name: "point"}), point.moves),
    figure(point.cost), figure(point.saving), share(point.saving_share), point.proof, point.remark]));
  [...byId("curve").tBodies[0].rows].forEach((row, at) => row.addEventListener("click", () => pick(curve[at])));
}

// Marks the point that this layout is, if any, and returns it.
function markPoint(now) {
  const picked = curveLayouts.findIndex(layout => isSame(layout, now));
  document.querySelectorAll("#chart .point").forEach((mark, at) => {
    const row = byId("curve").tBodies[0].rows[at], frame = row.closest(".scroll");
    mark.setAttribute("aria-pressed", at === picked);
    if (at === picked && !row.matches(".picked")) {
      const least = row.offsetTop + row.offsetHeight - frame.clientHeight;
      frame.scrollTop = Math.max(Math.min(frame.scrollTop, row.offsetTop - row.offsetHeight), least);
    }
    row.classList.toggle("picked", at === picked);
    row.querySelector("input").checked = at === picked;
  });
  return curve[picked];
}
