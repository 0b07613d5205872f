// The 3D views: the reference and up to two methods, under one camera. Follows page.js.

// In a scene that has the whole width.
const MARKER_SIZES = { haze: 1.1, points: 1.8, dots: 4, rings: 8, lines: 4 };
const MARGIN = 0.02;
const TICKS_ON_LONGEST_AXIS = 5;
// Of a view that does not know where it lies.
const LOCAL_AXES = ["x", "y", "z"].map((name) => ({ title: `${name} (m)`, start: 0, per_m: 1 }));

// Browsers allow few WebGL contexts, so every view is drawn in these three scenes.
const scenes = [...document.querySelectorAll(".scene")];
const choosers = [...document.querySelectorAll("#viewer select")];
const dialog = document.querySelector("dialog");
const followed = new Set();
let shown; // the open view, the name of its panel, and the camera

function layerTrace(layer, panel, scale) {
  const bytes = new DataView(Uint8Array.from(atob(layer.xyz), (letter) => letter.charCodeAt(0)).buffer);
  const axes = [[], [], []];
  const isLines = layer.shape === "lines";
  for (let row = 0; row < bytes.byteLength / 6; row++) {
    axes.forEach((axis, column) => {
      axis.push(panel.corner_m[column] + panel.step_m * bytes.getUint16(6 * row + 2 * column, true));
      if (isLines && row % 2) axis.push(null);
    });
  }
  const [x, y, z] = axes;
  const size = scale * MARKER_SIZES[layer.shape];
  const look = isLines
    ? { mode: "lines", line: { color: layer.colour, width: size } }
    : { mode: "markers", marker: { color: layer.colour, size, symbol: layer.shape === "rings" ? "circle-open" : "circle" } };
  return { type: "scatter3d", x, y, z, name: asText(layer.label), showlegend: !!layer.label, hoverinfo: "skip", ...look };
}

// WebGL's numbers are too coarse for a northing, so the points stay local and only the ticks are the file's.
function fileTicks(axis, range, longestM) {
  const rough = (Math.abs(axis.per_m) * longestM) / TICKS_ON_LONGEST_AXIS;
  const power = Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((each) => each * 10 ** power).find((each) => each >= rough);
  const [low, high] = range.map((end) => axis.start + axis.per_m * end).sort((a, b) => a - b);
  const values = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) values.push(count * step);
  return {
    tickvals: values.map((value) => (value - axis.start) / axis.per_m),
    ticktext: values.map((value) => value.toFixed(Math.max(0, -power))),
  };
}

// One box for all the scenes. Plotly's own equal scales let a slender plant run off the screen.
function sharedScene(traces, fileAxes) {
  const ends = ["x", "y", "z"].map((key) => {
    const values = traces.flatMap((trace) => trace[key]).filter((value) => value !== null);
    return [values.reduce((a, b) => Math.min(a, b), values[0] ?? 0), values.reduce((a, b) => Math.max(a, b), values[0] ?? 0)];
  });
  const longestM = Math.max(...ends.map(([low, high]) => high - low)) || 1;
  const ranges = ends.map(([low, high]) => [low - MARGIN * longestM, Math.max(high, low + longestM / 20) + MARGIN * longestM]);
  const [x, y, z] = ranges.map(([low, high]) => (high - low) / longestM);
  const [xaxis, yaxis, zaxis] = fileAxes.map((axis, i) => ({
    title: { text: asText(axis.title), font: { size: 11 } },
    range: ranges[i],
    showspikes: false,
    zeroline: false,
    tickfont: { size: 10 },
    ...fileTicks(axis, ranges[i], longestM),
  }));
  return { aspectmode: "manual", aspectratio: { x, y, z }, xaxis, yaxis, zaxis };
}

// Far enough back for the box to fit the width of a scene, which narrows as scenes are added.
function firstCamera({ x, y }, element) {
  const back = Math.max(1, (0.85 * Math.hypot(x, y) * element.clientHeight) / element.clientWidth);
  return { eye: { x: 1.1 * back, y: -1.25 * back, z: 0.6 * back }, center: { x: 0, y: 0, z: -0.12 }, up: { x: 0, y: 0, z: 1 } };
}

function follow(leader) {
  if (followed.has(leader)) return;
  followed.add(leader);
  const turn = (change) => {
    const camera = change["scene.camera"];
    // The others report the camera that they were given, which ends the round.
    if (!camera || JSON.stringify(camera) === JSON.stringify(shown.camera)) return;
    shown.camera = structuredClone(camera);
    for (const other of followed) {
      if (other !== leader && !other.parentElement.hidden) Plotly.relayout(other, { "scene.camera": structuredClone(camera) });
    }
  };
  leader.on("plotly_relayouting", turn);
  leader.on("plotly_relayout", turn);
}

function drawScenes() {
  const { view, name } = shown;
  for (const button of document.querySelectorAll("#panels button")) {
    button.setAttribute("aria-pressed", button.textContent === name);
  }
  const ofMethods = choosers.map((chooser, i) => i < view.methods.length && new Map(view.methods[chooser.value].panels).get(name));
  const panels = [view.reference, ...ofMethods];
  const scale = panels.filter(Boolean).length ** -0.5;
  const traces = panels.map((panel) => panel && panel.layers.map((layer) => layerTrace(layer, panel, scale)));
  scenes.forEach((element, i) => (element.parentElement.hidden = !traces[i]));
  const scene = sharedScene(traces.filter(Boolean).flat(), view.axes ?? LOCAL_AXES);
  shown.camera ??= firstCamera(scene.aspectratio, scenes[1]);
  scenes.forEach((element, i) => {
    if (!traces[i]) return;
    const layout = {
      width: element.clientWidth,
      height: element.clientHeight,
      showlegend: true,
      legend: { itemsizing: "constant", x: 0, y: 1, bgcolor: "rgba(255,255,255,0.6)" },
      margin: { t: 0, r: 0, b: 0, l: 0 },
      scene: structuredClone({ ...scene, camera: shown.camera }),
    };
    Plotly.react(element, traces[i], layout, { ...options([]), responsive: false });
    follow(element);
  });
}

function openView(button) {
  const view = JSON.parse(document.getElementById(button.dataset.view).textContent);
  const own = Number(button.dataset.method);
  const names = view.methods[own].panels.map(([name]) => name);
  shown = { view, name: names.includes(button.dataset.panel) ? button.dataset.panel : names[0] };
  choosers.forEach((chooser, i) => {
    chooser.replaceChildren(...view.methods.map((method, place) => new Option(method.name, place)));
    chooser.value = i ? Number(own === 0) : own;
  });
  const choose = (name) => () => {
    shown.name = name;
    drawScenes();
  };
  document.getElementById("view-title").textContent = view.sample + button.dataset.mark;
  document
    .getElementById("panels")
    .replaceChildren(...names.map((name) => Object.assign(document.createElement("button"), { textContent: name, onclick: choose(name) })));
  dialog.showModal();
  drawScenes();
}

document.querySelectorAll("button.view").forEach((button) => (button.onclick = () => openView(button)));
choosers.forEach((chooser) => (chooser.onchange = drawScenes));
addEventListener("resize", () => dialog.open && drawScenes());
document.getElementById("close").onclick = () => dialog.close();
