// The method's charts, one to a tab, and the fit's window that can be dragged.

import { $, ask, element, embed, latest, send } from "./link.js";

const WINDOW = "stages.fit.window";
let charts = { serial: -1, titles: [] };
let chosen = null;
let drawn = [];
let dragged = null;
let pointerIsDown = false;
let postponed = false;

export async function showCharts(fresh) {
  if (fresh.serial === charts.serial && fresh.titles.length === charts.titles.length) return;
  charts = fresh;
  postponed = pointerIsDown; // a growing recording must not take the plot from under the pointer
  if (!postponed) await draw();
}

const draw = latest(async () => {
  const index = Math.max(charts.titles.indexOf(chosen), 0);
  const tabs = charts.titles.map((title, number) =>
    element("button", { role: "tab", title, ariaSelected: String(number === index), onclick: () => choose(title) }, title),
  );
  $("#tabs").replaceChildren(...tabs);
  const chart = (tabs.length && (await ask(`chart/${index}`))) || { caption: "", plots: [] };
  // The new plots are drawn unseen, over the old ones, so that nothing flickers.
  const sheet = element("div", { className: "sheet", style: "visibility: hidden" });
  const holders = chart.plots.map(() => element("div"));
  sheet.append(...chart.plots.map(({ title }, n) => element("figure", {}, element("figcaption", {}, title), holders[n])));
  $("#plots").append(sheet);
  const windowed = chart.plots.findIndex((plot) => plot.window);
  const fitWindow = chart.plots[windowed]?.window;
  $("#caption span").textContent = (fitWindow ? "Drag an edge of the blue window to change the fit. " : "") + chart.caption;
  $("#automatic").hidden = !fitWindow?.stated;
  const fresh = await Promise.all(chart.plots.map(({ item }, number) => embed(item, holders[number])));
  drawn.forEach((plot) => plot.remove());
  if (sheet.previousElementSibling) sheet.scrollTop = sheet.previousElementSibling.scrollTop;
  sheet.previousElementSibling?.remove();
  sheet.style = "";
  drawn = fresh;
  dragged = fitWindow && { ...fitWindow, box: fresh[windowed].named("window") };
});

function choose(title) {
  chosen = title;
  draw();
}

function letGo() {
  if (!pointerIsDown) return;
  pointerIsDown = false;
  if (dragged && (dragged.box.left !== dragged.start || dragged.box.right !== dragged.end)) {
    [dragged.start, dragged.end] = [dragged.box.left, dragged.box.right];
    const edges = [dragged.start, dragged.end].sort((a, b) => a - b);
    // Rounded outward, so that an edge that rests on a reading keeps it.
    const texts = [rounded(edges[0], Math.floor), rounded(edges[1], Math.ceil)].map((edge) => `${edge} ${dragged.unit}`);
    send({ action: "set", name: WINDOW, texts });
  } else if (postponed) draw();
  postponed = false;
}

function rounded(edge, direction) {
  const step = 10 ** (Math.floor(Math.log10(edge || 1)) - 3);
  return Number((direction(Number((edge / step).toFixed(6))) * step).toPrecision(6));
}

$("#plots").addEventListener("pointerdown", () => (pointerIsDown = true), true);
window.addEventListener("pointerup", () => setTimeout(letGo), true);
$("#automatic").addEventListener("click", () => send({ action: "set", name: WINDOW, texts: [""] }));
