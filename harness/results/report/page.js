"use strict";

const COLOURS = ["#0072b2", "#e66100", "#009e73", "#cc79a7", "#222222", "#56b4e9", "#b8a54a"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross"];
const MARKERS = {
  haze: { size: 1.1 },
  points: { size: 1.8 },
  dots: { size: 4 },
  rings: { size: 8, symbol: "circle-open" },
};
const MARGIN = 0.02;

const options = (buttons) => ({ responsive: true, displaylogo: false, modeBarButtons: [["toImage", ...buttons]] });
const dataAfter = (element) => JSON.parse(element.nextElementSibling.textContent);
// Plotly reads tags in its labels.
const asText = (value) =>
  typeof value === "string" ? value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;") : value;

function drawChart(element) {
  const chart = dataAfter(element);
  const reach = (series, ends) => ends.map((end, i) => (end === null ? null : Math.abs(end - series.y[i])));
  const traces = chart.series.map((series, place) => ({
    name: asText(series.name),
    x: series.x.map(asText),
    y: series.y,
    mode: series.joined ? "lines+markers" : "markers",
    marker: { size: 9, symbol: SYMBOLS[place % SYMBOLS.length] },
    error_y: { array: reach(series, series.high), arrayminus: reach(series, series.low), thickness: 1 },
    hoverlabel: { namelength: -1 },
  }));
  const layout = {
    colorway: COLOURS,
    showlegend: true,
    legend: { orientation: "h", y: 1.02, yanchor: "bottom" },
    margin: { t: 30, r: 10, b: 45, l: 60 },
    xaxis: { title: { text: asText(chart.x_label) }, zeroline: false, autotypenumbers: "strict" },
    yaxis: { title: { text: asText(chart.y_label) }, zeroline: false },
  };
  if (chart.log_x) Object.assign(layout.xaxis, { type: "log", dtick: "D2", tickformat: "~g" });
  Plotly.newPlot(element, traces, layout, options(["resetScale2d"]));
}

function layerTrace(layer, stepM) {
  const bytes = new DataView(Uint8Array.from(atob(layer.xyz), (letter) => letter.charCodeAt(0)).buffer);
  const axes = [[], [], []];
  const isLines = layer.shape === "lines";
  for (let row = 0; row < bytes.byteLength / 6; row++) {
    axes.forEach((axis, column) => {
      axis.push(stepM * bytes.getUint16(6 * row + 2 * column, true));
      if (isLines && row % 2) axis.push(null);
    });
  }
  const [x, y, z] = axes;
  const look = isLines
    ? { mode: "lines", line: { color: layer.colour, width: 4 } }
    : { mode: "markers", marker: { color: layer.colour, ...MARKERS[layer.shape] } };
  return { type: "scatter3d", x, y, z, name: asText(layer.label), showlegend: !!layer.label, hoverinfo: "skip", ...look };
}

// Browsers allow few WebGL contexts, so every view is drawn in this one scene.
const scene = document.getElementById("viewer");
const dialog = document.querySelector("dialog");
let viewsOpened = 0;

function drawPanel(view, name) {
  for (const button of document.querySelectorAll("#panels button")) {
    button.setAttribute("aria-pressed", button.textContent === name);
  }
  const traces = view.panels[name].map((layer) => layerTrace(layer, view.step_m));
  // Plotly's own equal scales let a slender plant run off the screen.
  const longestM = view.step_m * 0xffff;
  const reachM = (key) => traces.flatMap((trace) => trace[key]).reduce((a, b) => Math.max(a, b), longestM / 20);
  const [x, y, z] = ["x", "y", "z"].map((key) => reachM(key) / longestM + 2 * MARGIN);
  const axis = (key, side) => ({
    title: { text: `${key} (m)` },
    range: [-MARGIN * longestM, (side - MARGIN) * longestM],
    showspikes: false,
  });
  const layout = {
    uirevision: viewsOpened,
    showlegend: true,
    legend: { itemsizing: "constant", x: 0, y: 1 },
    margin: { t: 0, r: 0, b: 0, l: 0 },
    scene: {
      aspectmode: "manual",
      aspectratio: { x, y, z },
      camera: { eye: { x: 1.2, y: -1.3, z: 0.4 }, center: { x: 0, y: 0, z: -0.12 } },
      xaxis: axis("x", x),
      yaxis: axis("y", y),
      zaxis: axis("z", z),
    },
  };
  Plotly.react(scene, traces, layout, options(["resetCameraDefault3d"]));
}

function openView(button) {
  const view = dataAfter(button);
  const choices = Object.keys(view.panels).map((name) =>
    Object.assign(document.createElement("button"), { textContent: name, onclick: () => drawPanel(view, name) }),
  );
  document.getElementById("view-title").textContent = button.dataset.title;
  document.getElementById("panels").replaceChildren(...choices);
  viewsOpened++;
  dialog.showModal();
  choices[0].click();
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const order = (a, b) => Number(a) - Number(b) || a.localeCompare(b, "en", { numeric: true });
  body.append(...[...body.rows].sort((a, b) => sign * order(text(a), text(b))));
}

const nearScreen = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      nearScreen.unobserve(target);
      drawChart(target);
    }
  },
  { rootMargin: "600px" },
);
document.querySelectorAll(".chart").forEach((chart) => nearScreen.observe(chart));
document.querySelectorAll("button.view").forEach((button) => (button.onclick = () => openView(button)));
document.querySelectorAll("table:not(.leaderboard) th").forEach((heading) => (heading.onclick = () => sortBy(heading)));
document.getElementById("close").onclick = () => dialog.close();
