// The recording: one frame at a time, with zoom and the temperature under the pointer.

import { $, ask, embed, latest } from "./link.js";

const slider = $("#time");
let picture = null;
let plot = null;
let celsius = null;
let pointer = null;

// Other parts of the page draw over the picture, and are told when it has moved.
export const overlay = { redraw: () => {} };

export const showsWires = () => plot && picture.marked[0] <= slider.value && slider.value < picture.marked[1];

// The part of #picture that the frame fills, in CSS pixels.
export const frameBox = () => plot.view.frame.bbox;

export function toScreen([column, row]) {
  return [plot.view.frame.x_scale.compute(column), plot.view.frame.y_scale.compute(row)];
}

export function screenPoint(event) {
  const { left, top } = $("#picture").getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

// Column and row under the pointer, or null outside the frame.
export function pixelAt(event) {
  const [x, y] = screenPoint(event);
  if (!plot || !frameBox().contains(x, y)) return null;
  const pixel = [plot.view.frame.x_scale.invert(x), plot.view.frame.y_scale.invert(y)];
  return pixel.every((place, axis) => place > -0.5 && place < picture.shape[1 - axis] - 0.5) ? pixel : null;
}

export async function showPicture(fresh) {
  const old = picture;
  if (fresh?.serial === old?.serial) return;
  $("#recording").hidden = !fresh;
  if (String(fresh?.shape) !== String(old?.shape)) {
    plot?.remove();
    plot = celsius = null;
  }
  picture = fresh;
  if (!fresh) return;
  // At the newest frame, the slider follows a growing recording.
  const follows = !old || Number(slider.value) === old.marked[1] - 1;
  slider.max = fresh.count - 1;
  if (follows) slider.value = fresh.marked[1] - 1;
  const item = plot ? null : (await ask("picture"))?.item;
  if (item) {
    plot = await embed(item, $("#picture .plot"));
    plot.view.repainted.connect(() => overlay.redraw());
  }
  setColours();
  await loadFrame();
}

const loadFrame = latest(async () => {
  const index = Number(slider.value);
  const values = new Float32Array((await ask(`frame/${index}`)) ?? 0);
  const source = plot?.named("frame");
  if (!source || values.length !== source.data.image[0].length) return;
  celsius = values;
  source.data.image[0].set(values);
  source.change.emit();
  const time = picture.times ? `, ${Number(picture.times[index].toPrecision(5))} s` : "";
  $("#frame-label").value = `Frame ${index + 1} of ${picture.count}${time}`;
  readOut();
});

function setColours() {
  const [low, high] = picture.limits;
  plot?.named("colours").setv({ low, high: low + (high - low || 1) / 10 ** $("#contrast").value });
}

function readOut() {
  if (!pointer || !celsius) return void ($("#readout").value = "");
  const [column, row] = pointer.map(Math.round);
  const value = celsius[row * picture.shape[1] + column];
  const reading = Number.isFinite(value) ? `${value.toFixed(2)} °C` : value > 0 ? "Above the range" : "No reading";
  $("#readout").value = `${reading} at column ${column}, row ${row}`;
}

for (const type of ["pointermove", "pointerleave"]) {
  $("#picture").addEventListener(type, (event) => {
    pointer = type === "pointermove" ? pixelAt(event) : null;
    readOut();
  });
}
$(".labels").addEventListener("wheel", (event) => {
  event.preventDefault();
  plot?.view.canvas_view.events_el.dispatchEvent(new WheelEvent("wheel", event));
});
slider.addEventListener("input", loadFrame);
$("#contrast").addEventListener("input", setColours);
$("#whole").addEventListener("click", () => plot?.view.reset());
$("#enlarge").addEventListener("click", ({ target }) => {
  target.ariaPressed = String(target.ariaPressed !== "true");
  plot?.view.reset();
});
