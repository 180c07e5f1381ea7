// What a root widget needs from the page: its colours, its keys, and a clock that asks for steps.
const TICK = 100; // milliseconds

// The first background behind an element that is not transparent.
function paperOf(element) {
  for (let node = element.parentElement; node; node = node.parentElement) {
    const [r, g, b, alpha = 1] = getComputedStyle(node).backgroundColor.match(/[\d.]+/g).map(Number);
    if (alpha > 0.5) return [r, g, b];
  }
  const dark = getComputedStyle(document.documentElement).colorScheme.includes("dark");
  return dark && matchMedia("(prefers-color-scheme: dark)").matches ? [18, 18, 18] : [255, 255, 255];
}

function onKey(root, event) {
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
}

function render({ model, el }) {
  let asked = 0;
  const answered = () => (asked = 0);
  model.on("msg:custom", answered);
  const timer = setInterval(() => {
    const root = el.closest(".law-root");
    if (!root?.isConnected) return;
    const [r, g, b] = paperOf(root);
    root.style.setProperty("--law-paper", `rgb(${r} ${g} ${b})`);
    root.style.setProperty("--law-ink", 0.3 * r + 0.6 * g + 0.1 * b < 128 ? "#f0f0f0" : "#1a1a1a");
    root.onkeydown ??= (event) => onKey(root, event);
    // One question at a time, so that none pile up while the kernel is busy.
    if (model.get("running") && Date.now() - asked > 50 * TICK) {
      asked = Date.now();
      model.send("tick");
    }
  }, TICK);
  return () => {
    clearInterval(timer);
    model.off("msg:custom", answered);
  };
}

export default { render };
