"use strict";

const COLOURS = ["#0072b2", "#e66100", "#009e73", "#cc79a7", "#222222", "#56b4e9", "#b8a54a"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross"];
// With more samples, their scores do not fit in the cells, nor their names below.
const MOST_CELLS_WITH_TEXT = 20;
const MOST_NAMED_SAMPLES = 70;
const LONGEST_NAME = 34;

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
    showlegend: chart.series.length > 1 || ![chart.y_label, "trials"].includes(chart.series[0].name),
    legend: { orientation: "h", y: 1.02, yanchor: "bottom" },
    margin: { t: 30, r: 10, b: 45, l: 60 },
    xaxis: { title: { text: asText(chart.x_label) }, zeroline: false, autotypenumbers: "strict" },
    yaxis: { title: { text: asText(chart.y_label) }, zeroline: false },
  };
  // Long names take a line of the legend each, which must not come out of the plot.
  element.style.height = `${Math.min(300 + 20 * chart.series.length, 700)}px`;
  if (chart.log_x) Object.assign(layout.xaxis, logAxis(chart.series.flatMap((series) => series.x)));
  Plotly.newPlot(element, traces, layout, options(["resetScale2d"]));
}

// Plotly's own ticks of a logarithmic axis overprint, or are bare digits.
function logAxis(values) {
  const positive = values.filter((value) => value > 0);
  const [low, high] = [Math.min(...positive), Math.max(...positive)].map(Math.log10);
  if (!(high - low > 0.7)) return { nticks: 6 };
  const steps = high - low > 4 ? [1] : high - low > 2 ? [1, 3] : [1, 2, 5];
  const tickvals = [];
  for (let power = Math.floor(low) - 1; power <= high + 1; power += Math.ceil((high - low) / 7)) {
    tickvals.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  return { type: "log", tickvals, ticktext: tickvals.map(String) };
}

function drawGrid(element) {
  const grid = dataAfter(element);
  const shortened = (name) => asText(name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name);
  // By place, since names may look like numbers or dates, or be alike.
  const axis = (names, ticktext) => ({ tickvals: [...names.keys()], ticktext, ticks: "outside", tickcolor: "#fff", automargin: true, showgrid: false, zeroline: false, fixedrange: true });
  const target = { "nearer 0": 0, "nearer 1": 1 }[grid.better];
  const trace = {
    type: "heatmap",
    z: grid.scores,
    text: grid.texts,
    texttemplate: grid.samples.length <= MOST_CELLS_WITH_TEXT ? "%{text}" : "",
    hovertext: grid.texts.map((row, i) => row.map((text, j) => asText(`${grid.methods[i]} on ${grid.samples[j]}: ${text}`))),
    hoverinfo: "text",
    xgap: Number(grid.samples.length <= MOST_NAMED_SAMPLES),
    ygap: 1,
    colorscale: [[0, "#ef9a5e"], [0.5, "#f4f4f0"], [1, "#62aadb"]],
    textfont: { color: "#222" },
    colorbar: { thickness: 12, outlinewidth: 0, nticks: 4, ypad: 0 },
    ...(target === undefined ? { reversescale: grid.better === "lower" } : { zmid: target }),
  };
  const isNamed = grid.samples.length <= MOST_NAMED_SAMPLES;
  const longest = Math.min(LONGEST_NAME, Math.max(...grid.samples.map((name) => name.length)));
  const fitsLevel = 8 * longest * grid.samples.length < element.clientWidth - 350;
  const footPx = isNamed && !fitsLevel ? 25 + 5 * longest : 30;
  element.style.height = `${Math.max(80, 28 * grid.methods.length) + footPx + 25}px`;
  const layout = {
    margin: { t: 25, r: 10, b: footPx, l: 10 },
    xaxis: { ...axis(grid.samples, grid.samples.map(shortened)), showticklabels: isNamed, tickangle: fitsLevel ? 0 : -45, tickfont: { size: 11 } },
    yaxis: { ...axis(grid.methods, grid.methods.map(asText)), autorange: "reversed" },
  };
  Plotly.newPlot(element, [trace], layout, options([]));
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
      (target.matches(".grid") ? drawGrid : drawChart)(target);
    }
  },
  { rootMargin: "600px" },
);
document.querySelectorAll(".chart, .grid").forEach((chart) => nearScreen.observe(chart));
document.querySelectorAll("table:not(.leaderboard) th").forEach((heading) => (heading.onclick = () => sortBy(heading)));
