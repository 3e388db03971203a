// Shows the frame that the slider points at. Python has computed every frame already.
async function play(id, plots, frames, tries = 200) {
  const root = document.getElementById(id);
  if (!root || !window.Bokeh?.embed) {
    if (tries) setTimeout(() => play(id, plots, frames, tries - 1), 50);
    return; // the still picture stays
  }
  root.querySelector(".live").hidden = false;
  root.querySelector(".still").hidden = true;
  const boxes = root.querySelectorAll(".plot");
  const views = await Promise.all(plots.map((plot, i) => Bokeh.embed.embed_item(plot, boxes[i])));
  const slider = root.querySelector("input");
  const show = () => {
    const frame = frames[slider.value];
    root.querySelector("output").textContent = frame.label;
    slider.setAttribute("aria-valuetext", frame.label);
    frame.panels.forEach((panel, i) => {
      boxes[i].previousElementSibling.textContent = panel.title;
      for (const [name, data] of Object.entries(panel.marks)) {
        views[i].roots[0].model.document.get_model_by_name(name).data = data;
      }
    });
  };
  slider.addEventListener("input", show);
  slider.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrow keys
  show();
  root.dataset.ready = "true";
}
