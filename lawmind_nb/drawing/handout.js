const slider = document.querySelector("nav input");
const openings = slider.dataset.openings.split(" ").map(Number);
const last = Number(slider.max);
const parts = [...document.querySelectorAll("[data-steps]")];
const moves = {
  first: () => 0,
  back: (step) => step - 1,
  step: (step) => step + 1,
  stage: (step) => openings.find((opening) => opening > step) ?? last,
  last: () => last,
};
// A presenter's clicker sends PageUp and PageDown.
const keys = {
  Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "step", PageDown: "step",
  n: "stage", N: "stage", End: "last",
};

function show(step) {
  slider.value = step; // the slider keeps it in range
  for (const part of parts) part.hidden = !part.dataset.steps.split(" ").includes(slider.value);
  document.querySelector("nav output").value = `Step ${slider.value} of ${last}`;
}

function move(name) {
  show(moves[name](slider.valueAsNumber));
}

for (const name in moves) document.getElementById(name).onclick = () => move(name);
slider.oninput = () => show(slider.value);
document.onkeydown = (event) => {
  if (event.target.closest(".movie") || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
  event.preventDefault();
  move(keys[event.key]);
};

const theme = document.getElementById("theme");
const system = matchMedia("(prefers-color-scheme: dark)");
const setDark = (dark) => document.documentElement.classList.toggle("dark", dark);
theme.onclick = () => setDark(undefined);
system.onchange = () => setDark(system.matches);
setDark(system.matches);

theme.hidden = document.querySelector("nav").hidden = false;
for (const host of document.querySelectorAll("[data-movie]")) mount(host, JSON.parse(host.dataset.movie));
show(0);
