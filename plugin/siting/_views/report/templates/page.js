// Draws the charts and the maps, on the screen and again for paper.

function drawChart(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  const options = { responsive: true, displayModeBar: false, typesetMath: false };
  return Plotly.newPlot(chart, data, layout, options);
}

async function drawPage() {
  const charts = [...document.querySelectorAll(".chart")];
  const [maps] = await Promise.all([openMaps(), ...charts.map(drawChart)]);
  // A browser lays the page out for paper only after this event, so the class does it first.
  const fit = (onPaper) => {
    document.body.classList.toggle("paper", onPaper);
    for (const chart of charts) {
      const size = onPaper ? { width: chart.clientWidth } : { width: null, autosize: true };
      Plotly.relayout(chart, { ...size, height: chart.clientHeight });
    }
    for (const map of maps) map.draw();
  };
  addEventListener("beforeprint", () => fit(true));
  addEventListener("afterprint", () => fit(false));
  await Promise.all(maps.map((map) => map.complete));
  document.body.dataset.drawn = "true";
  return maps;
}

const drawn = drawPage();
