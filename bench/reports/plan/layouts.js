// What a layout costs, and which rules it breaks. A layout lists its items from the left:
// facilities, which are numbered from 0, and free stretches, which are numbered from n.

const data = JSON.parse(document.getElementById("data").textContent);
const {names, lengths, clearance, start, units, rules, today, curve, backtracking} = data;
const isOneWay = backtracking !== null;
const [sources, targets, flows] = data.flows; // The heaviest first.
const n = names.length;
const sizes = data.sizes.map(BigInt); // The exact widths, in the unit of the rules' needs.

const isFacility = f => f < n, isNew = f => data.new.includes(f);
const widthOf = f => lengths[f] + (isFacility(f) ? clearance : 0);
const rowLength = data.order.reduce((sum, f) => sum + widthOf(f), -clearance);

// Positions count from the row's start.
function locate(layout) {
  const place = [], left = [], centre = [];
  let edge = 0, count = 0;
  for (const f of layout) {
    // A stretch is drawn in the middle of its gap, or against the row's end.
    left[f] = isFacility(f) || !count ? edge : edge - clearance * (count < n ? .5 : 1);
    centre[f] = left[f] + lengths[f] / 2;
    if (isFacility(f)) place[f] = count++;
    edge += widthOf(f);
  }
  return {layout, place, left, centre};
}

const standing = today && locate(today);
const differs = (f, one, other) => Math.abs(one.left[f] - other.left[f]) > 1e-12 * rowLength;
const isSame = (one, other) => names.every((_, f) => !differs(f, one, other));
const moves = (f, now) => Boolean(today) && isFacility(f) && !isNew(f) && differs(f, now, standing);
const moved = now => now.layout.filter(f => moves(f, now));

function measure(layout) {
  const now = locate(layout), {place, centre} = now;
  const distance = k => Math.abs(centre[sources[k]] - centre[targets[k]]);
  const isBackward = k => isOneWay && place[targets[k]] < place[sources[k]];
  const price = k => flows[k] * distance(k) * (isBackward(k) ? backtracking : 1);
  const cost = flows.reduce((sum, _, k) => sum + price(k), 0);
  return {...now, distance, isBackward, price, cost, broken: rules.filter(rule => !holds(rule, now))};
}

function holds({kind, facilities, value, need}, now) {
  const at = facilities.map(f => now.place[f]);
  switch (kind) {
    case "first": return at[0] === 0;
    case "last": return at[0] === n - 1;
    case "place": return at[0] === value - 1;
    case "before": return at[0] < at[1];
    case "directly-before": return at[0] + 1 === at[1];
    case "together": return Math.max(...at) - Math.min(...at) < at.length;
    case "stay": return !moves(facilities[0], now);
    case "limit": return moved(now).length <= value;
  }
  if (value === null) return Math.abs(at[0] - at[1]) > 1;
  const ends = facilities.map(f => now.layout.indexOf(f));
  return now.layout.slice(Math.min(...ends) + 1, Math.max(...ends)).reduce((sum, f) => sum + sizes[f], 0n) >= BigInt(need);
}

const planned = measure(data.order), before = today && measure(today);
