// A browser without WebGL gets the large map as SVG, which is slow past a few thousand dots.
function withoutWebGL(traces, section) {
  const step = Math.ceil(traces.reduce((sum, trace) => sum + trace.x.length, 0) / 8000);
  for (const trace of traces) {
    trace.type = "scatter";
    if (trace.meta !== "many") continue;
    for (const key of ["x", "y", "hovertext"]) {
      trace[key] = trace[key].filter((_, index) => index % step === 0);
    }
  }
  if (step > 1) {
    section.querySelector(".note").append(` This browser lacks WebGL, so one dot in ${step} is drawn.`);
  }
}

async function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  const needsWebGL = data.some((trace) => trace.type === "scattergl");
  if (needsWebGL && !document.createElement("canvas").getContext("webgl")) {
    withoutWebGL(data, chart.parentElement);
  }
  const zoomable = layout.dragmode !== false;
  await Plotly.newPlot(chart, data, layout, {
    responsive: true,
    displaylogo: false,
    typesetMath: false,
    displayModeBar: zoomable,
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
  });
}

Promise.all([...document.querySelectorAll(".chart")].map(draw)).then(() => {
  document.body.dataset.drawn = "true";
});
