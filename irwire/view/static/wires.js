// The wires on the picture: choosing one, drawing one, and measuring the scale.

import { $, complain, element, send } from "./link.js";
import { frameBox, overlay, pixelAt, screenPoint, showsWires, toScreen } from "./picture.js";

const NEAR = 8; // CSS pixels beside a wire within which a click means it
const STILL = 4; // and within which a press is a click, and no drag
const STROKE_STEP = 25; // between the points that are kept of a stroke
const MOST_POINTS = 100;
let wires = { marks: [], listed: [], conductivity: "" };
let prompt = "idle";
let chosen = null;
let points = [];
let coarseness = 0;
let press = null;

export function showWires(fresh) {
  const same = JSON.stringify(fresh.marks.map((mark) => [mark.wire, mark.name, mark.standard]));
  const changed = same !== JSON.stringify(wires.marks.map((mark) => [mark.wire, mark.name, mark.standard]));
  if (chosen) chosen = changed ? null : fresh.marks[wires.marks.indexOf(chosen)];
  if (changed && prompt === "wire") open("idle");
  wires = fresh;
  $(".labels").replaceChildren(...wires.marks.map(label));
  redraw();
}

function label(mark) {
  const aside = mark.wire === null;
  const text = aside ? (mark.reason ? "set aside" : "which wire?") : mark.name + (mark.standard ? " (standard)" : "");
  const button = element("button", { className: aside ? "aside" : "", title: mark.reason, onclick: () => choose(mark) }, text);
  button.style.borderColor = mark.colour;
  return button;
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// Past the wire's far end, where it hides the least; within the picture, and clear of the labels before it.
function placeLabel(button, path, taken) {
  button.hidden = path.length < 2;
  if (button.hidden) return;
  const [box, width, height] = [frameBox(), button.offsetWidth, button.offsetHeight];
  const [[x, y], [startX, startY], length] = [path.at(-1), path[0], distance(path[0], path.at(-1)) || 1];
  const within = (place, low, high) => Math.max(low, Math.min(place, high));
  const left = within(x + (width / 2) * ((x - startX) / length - 1), box.left, box.right - width);
  let top = within(y + (height / 2) * ((y - startY) / length - 1), box.top, box.bottom - height);
  const step = top > box.vcenter + height ? -height : height;
  const covers = (other) => left < other.right && other.left < left + width && Math.abs(other.top - top) < height - 2;
  while (taken.some(covers)) top += step;
  taken.push({ left, right: left + width, top });
  Object.assign(button.style, { left: `${left}px`, top: `${top}px` });
}

function redraw() {
  const shown = showsWires();
  $("#picture svg").style.display = $(".labels").style.display = shown ? "" : "none";
  if (!shown) return;
  const [box, taken] = [frameBox(), []];
  const lines = wires.marks.map((mark, number) => {
    const path = mark.points.map(toScreen);
    const seen = path.filter(([x, y]) => box.contains(x, y));
    placeLabel($(".labels").children[number], seen, taken);
    const kind = `${mark.wire === null ? "aside" : ""} ${mark === chosen ? "chosen" : ""}`;
    return shape("polyline", { points: seen.join(" "), stroke: mark.colour, class: kind });
  });
  const drawn = points.map(toScreen);
  const dots = drawn.map(([cx, cy]) => shape("circle", { cx, cy, r: 3.5 }));
  $("#picture svg").replaceChildren(...lines, shape("polyline", { points: drawn.join(" "), class: "drawn" }), ...dots);
}

function open(name, subject = "") {
  prompt = name;
  if (["idle", "draw", "scale"].includes(name)) [chosen, points] = [null, []];
  for (const bar of $("#prompts").children) bar.hidden = bar.dataset.prompt !== name;
  const bar = $(`[data-prompt="${name}"]`);
  if (subject) $(".subject", bar).textContent = subject;
  $("#picture").classList.toggle("pointing", name === "draw" || name === "scale");
  $("input", bar)?.focus();
  complain(null);
  redraw();
  return bar;
}

async function act(action) {
  if (await send(action)) open("idle");
}

function choose(mark) {
  [chosen, points] = [mark, []];
  if (mark.wire === null) {
    return offer(mark.corners, mark.reason ? `Set aside, because it ${mark.reason}.` : "Which wire is this?");
  }
  const bar = open("wire");
  bar.identity.replaceChildren(...wires.listed.map(({ name }, wire) => new Option(name, wire, false, wire === mark.wire)));
  bar.identity.onchange = () => act({ action: "swap", wires: [mark.wire, Number(bar.identity.value)] });
  bar.conductivity.value = mark.standard ? wires.conductivity : "";
}

// A line becomes a new wire, a listed one that was not found, or the true place of one that was.
function offer(line, subject) {
  const place = (wire) => act({ action: "place", wire, points: line });
  const button = (wire, text) => element("button", { type: "button", className: "primary", onclick: () => place(wire) }, text);
  const missing = wires.listed.flatMap(({ name, found }, wire) => (found ? [] : button(wire, `This is ${name}`)));
  const others = wires.listed.flatMap(({ name, found }, wire) => (found ? new Option(name, wire) : []));
  const bar = open("include", subject);
  $(".choices", bar).replaceChildren(...missing, button(null, missing.length ? "Another wire" : "Include"));
  bar.replaced.replaceChildren(new Option("In place of…", ""), ...others);
  bar.replaced.hidden = !others.length;
  bar.replaced.onchange = () => place(Number(bar.replaced.value));
}

function finishDrawing() {
  if (points.length < 2) return complain("Give at least two points on the wire.");
  const line = points.slice(0, MOST_POINTS);
  if (wires.listed.some(({ found }) => !found)) offer(line, "Which wire is this?");
  else act({ action: "place", wire: null, points: line });
}

const distance = ([x, y], [otherX, otherY]) => Math.hypot(x - otherX, y - otherY);

function clicked(event) {
  const pixel = pixelAt(event);
  if (!pixel || !showsWires()) return;
  coarseness = 1 / distance(toScreen([0, 0]), toScreen([1, 0]));
  if (prompt === "draw" || prompt === "scale") {
    points.push(pixel);
    if (prompt === "scale" && points.length === 2) {
      open("distance", `These points are ${distance(...points).toFixed(1)} pixels apart, and in reality:`);
    }
    return redraw();
  }
  const gaps = wires.marks.map((mark) => Math.min(...mark.points.map((point) => distance(point, pixel))) - mark.width / 2);
  if (Math.min(...gaps) < NEAR * coarseness) choose(wires.marks[gaps.indexOf(Math.min(...gaps))]);
  else if (chosen) open("idle");
}

$("#picture").addEventListener(
  "pointerdown",
  (event) => {
    if (event.button !== 0 || event.target.closest(".labels")) return;
    press = { at: screenPoint(event), pixel: pixelAt(event), moved: false };
    if (prompt === "draw") event.stopPropagation(); // or the picture would move with the stroke
  },
  true,
);

window.addEventListener("pointermove", (event) => {
  if (!press || (!press.moved && distance(press.at, screenPoint(event)) < STILL)) return;
  if (prompt === "draw") {
    if (!press.moved && press.pixel) points.push(press.pixel);
    const pixel = pixelAt(event);
    if (pixel && (!points.length || distance(toScreen(points.at(-1)), toScreen(pixel)) > STROKE_STEP)) points.push(pixel);
    redraw();
  }
  press.moved = true;
});

window.addEventListener("pointerup", (event) => {
  if (press && !press.moved) clicked(event);
  else if (press && prompt === "draw") finishDrawing();
  press = null;
});

$("#prompts").addEventListener("click", ({ target }) => {
  if (target.dataset.tool) open(target.dataset.tool);
  if (target.name === "drop") act({ action: "remove", name: `wires.${chosen.wire}` });
});
$("#prompts").addEventListener("reset", () => open("idle"));
$("#prompts").addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = $("input", event.target)?.value;
  if (prompt === "draw") finishDrawing();
  if (prompt === "distance") act({ action: "scale", points, distance: typed, coarseness });
  if (prompt === "wire" && typed) act({ action: "standard", wire: chosen.wire, conductivity: typed });
  else if (prompt === "wire") complain("Type the standard's known conductivity first, like 50 ± 2.5 W/m/K.");
});
document.addEventListener("keydown", (event) => event.key === "Escape" && open("idle"));
overlay.redraw = redraw;
