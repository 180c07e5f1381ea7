// Runs when the style sheet loads, which is the one hook that ipywidgets offers without a build.
const root = this.closest(".law-root");
if (root) root.onkeydown = (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && key === "Enter")) return;
  if (key === "Escape") return root.querySelector(".law-fill.law-on")?.click();
  // JupyterLab would take an arrow in a list for "next cell", and d d for "delete this cell".
  event.stopPropagation();
  if (target.matches("input, textarea, select, [role=slider], [contenteditable]")) return;
  // A presenter's clicker sends PageUp and PageDown.
  const name = { ArrowLeft: "back", PageUp: "back", ArrowRight: "step", PageDown: "step" }[key];
  const button = name && root.querySelector(`.law-${name}`);
  if (button?.offsetParent) {
    event.preventDefault();
    button.click();
  }
};
