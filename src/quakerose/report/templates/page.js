const plots = JSON.parse(document.getElementById("plots").textContent);

function draw() {
  for (const [name, json] of Object.entries(plots)) {
    const { data, layout } = JSON.parse(json);
    Plotly.newPlot(name, data, layout, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["resetViews", "toImage"]],
      toImageButtonOptions: { format: "svg", filename: name },
    });
  }
}

function forPaper(printing) {
  document.body.classList.toggle("printing", printing);
  for (const details of document.querySelectorAll("details")) details.open = printing;
  draw();
}

addEventListener("beforeprint", () => forPaper(true));
addEventListener("afterprint", () => forPaper(false));
draw();
