// Keeps the page in step with irwire, and sends what is typed into the form.

import { showCharts } from "./charts.js";
import { $, ask, complain, latest, send, sending } from "./link.js";
import { showPicture } from "./picture.js";
import { showWires } from "./wires.js";

const BUSY_INTERVAL = 100; // ms between questions to irwire while it works
const IDLE_INTERVAL = 1000;
let version = 0;
let unsaved = false;
let timer;

const refresh = latest(async () => {
  clearTimeout(timer);
  const settled = sending.count === 0;
  const state = await ask(`state/${version}`).catch(() => complain("irwire view has been closed."));
  if (state === undefined) return;
  if (state) {
    const [description, share] = state.progress ?? ["Working", null];
    $("#activity span").textContent = description;
    if (share === null) $("#activity progress").removeAttribute("value");
    else $("#activity progress").value = share;
    if (state.html) await show(state);
    document.body.ariaBusy = String(state.busy || !settled || sending.count > 0);
  }
  timer = setTimeout(refresh, document.body.ariaBusy === "true" && state ? BUSY_INTERVAL : IDLE_INTERVAL);
});

async function show(state) {
  ({ version, unsaved } = state);
  for (const [id, html] of Object.entries(state.html)) {
    const template = document.createElement("template");
    template.innerHTML = html;
    morph($(`#${id}`), template.content);
  }
  await showPicture(state.picture);
  showWires(state.wires);
  await showCharts(state.charts);
}

// Makes `old` like `fresh` in place, so that focus, scrolling and half-typed text stay as they are.
function morph(old, fresh) {
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  olds.slice(freshes.length).forEach((node) => node.remove());
  freshes.forEach((wanted, index) => {
    const node = olds[index];
    if (!node) old.append(wanted);
    else if (identity(node) !== identity(wanted)) node.replaceWith(wanted);
    else if (node.nodeType === Node.ELEMENT_NODE) update(node, wanted);
    else node.nodeValue = wanted.nodeValue;
  });
}

const identity = (node) => [node.nodeName, node.id, node.dataset?.section].join();

function update(node, wanted) {
  const typing = node.tagName === "INPUT" && node === document.activeElement && node.value !== node.dataset.text;
  const value = wanted.value;
  // A section opens when irwire has something new to show there, and otherwise as the user left it.
  if (node.tagName === "DETAILS") wanted.open = node.open || (wanted.open && node.dataset.wanted === "False");
  for (const name of node.getAttributeNames()) if (!wanted.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  morph(node, wanted);
  if (node.matches("select, .boxes input") && !typing && node.value !== value) node.value = value;
}

function commit(event) {
  const field = event.target.closest(".field");
  const boxes = [...(field?.querySelectorAll(".boxes > *") ?? [])];
  const onlyBegun = boxes.includes(event.relatedTarget);
  if (onlyBegun || boxes.every((box) => box.value === box.dataset.text)) return;
  boxes.forEach((box) => (box.dataset.text = box.value));
  send({ action: "set", name: field.dataset.name, texts: boxes.map((box) => box.value) });
}

$("#form").addEventListener("focusout", commit);
$("#form").addEventListener("keydown", (event) => event.key === "Enter" && commit(event));
$("#form").addEventListener("change", (event) => event.target.tagName === "SELECT" && commit(event));
$("#controls").addEventListener("change", (event) => send({ action: "method", name: event.target.value }));
$("#complaint").addEventListener("click", () => complain(null));
document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-action]");
  if (button?.dataset.action === "reload" && unsaved && !confirm("Give up the changes that are not saved?")) return;
  if (button) send({ ...button.dataset });
});
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

Bokeh.set_log_level("error");
sending.onSent = refresh;
refresh();
