// Plays the frames of movie.py on canvases. It asks nothing of a kernel, unless `resample` is given
// and a person edits the range of space or time.
const SECONDS = 4;
const SCALES = {
  plain: [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]],
  signed: [[5, 48, 97], [67, 147, 195], [247, 247, 247], [214, 96, 77], [103, 0, 31]],
};
const TONES = { first: "#2f8fdd", second: "#e07b00", third: "#2e9e4f" };

function unpack({ bytes, wide, limits: [low, high] }) {
  const raw = Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0));
  const top = wide ? 65535 : 255;
  return Float32Array.from(wide ? new Uint16Array(raw.buffer) : raw, (n) =>
    n === top ? NaN : low + ((high - low) * n) / (top - 1));
}

function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((n) => n * power >= rough);
  const found = [];
  for (let n = Math.ceil(low / step); n * step <= high + step * 1e-6; n++) found.push(n * step);
  return found;
}

function label(value) {
  const short = Number(value.toPrecision(3)), size = Math.abs(short);
  return (size && (size < 1e-3 || size >= 1e5) ? short.toExponential() : String(short)).replace(/-/g, "−");
}

function colour(scale, share) {
  const at = Math.min(3.999, Math.max(0, 4 * share)), [a, b] = [scale[at | 0], scale[(at | 0) + 1]];
  return a.map((start, n) => start + (b[n] - start) * (at % 1));
}

function make(tag, parent, properties = {}, style = "") {
  const element = Object.assign(document.createElement(tag), properties);
  element.style.cssText = style;
  parent.append(element);
  return element;
}

class Picture {
  constructor(parent, panel) {
    Object.assign(this, panel, { x: [...panel.x], y: [...panel.y] });
    const box = make("div", parent, {}, "position:relative;flex:1 1 0;min-width:11em");
    this.canvas = make("canvas", box, { role: "img", ariaLabel: panel.title ?? "The solution over its data" },
      "position:absolute;inset:0;width:100%;height:100%");
    if (panel.bytes) this.values = unpack(panel);
    this.series = panel.lines?.map(unpack);
  }

  draw(frame, time) {
    const { canvas } = this, style = getComputedStyle(canvas), em = parseFloat(style.fontSize) * 0.85;
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    if (!width || !height) return;
    [canvas.width, canvas.height] = [width * density, height * density];
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    pen.font = `${em}px ${style.fontFamily}`;
    pen.fillStyle = pen.strokeStyle = this.ink = style.color;
    const marks = ticks(this.y[1], this.y[2], Math.max(2, height / (4.5 * em)));
    const room = Math.max(...marks.map((mark) => pen.measureText(label(mark)).width));
    const left = room + em * (this.y[0] ? 1.8 : 0.7), top = this.heading(pen, em, left, width);
    let [w, h] = [width - left - em * (this.kind === "map" ? 4.2 : 0.8), height - top - 2.7 * em];
    if (this.equal) w = h = Math.min(w, h);
    this.X = (value) => left + (w * (value - this.x[1])) / (this.x[2] - this.x[1]);
    this.Y = (value) => top + h * (1 - (value - this.y[1]) / (this.y[2] - this.y[1]));
    pen.save();
    pen.beginPath();
    pen.rect(left, top, w, h);
    pen.clip();
    this[this.kind](pen, frame, time);
    pen.restore();
    pen.globalAlpha = 0.45;
    pen.strokeRect(left, top, w, h);
    pen.globalAlpha = 1;
    [pen.textAlign, pen.textBaseline] = ["right", "middle"];
    for (const mark of marks) pen.fillText(label(mark), left - 0.3 * em, this.Y(mark));
    pen.textAlign = "center";
    for (const mark of ticks(this.x[1], this.x[2], Math.max(2, w / (4 * em))))
      pen.fillText(label(mark), this.X(mark), top + h + 0.9 * em);
    if (this.kind === "map") this.scale(pen, left + w + 0.4 * em, top, em, h);
    pen.font = `italic ${1.15 * em}px serif`;
    pen.textAlign = "center";
    pen.fillText(this.x[0], left + w / 2, top + h + 2 * em);
    pen.translate(0.6 * em, top + h / 2);
    pen.rotate(this.y[0].length > 1 ? -Math.PI / 2 : 0);
    pen.fillText(this.y[0], 0, 0);
  }

  // The title or the key. Gives the height that it took.
  heading(pen, em, left, width) {
    let [x, y] = [left, em];
    if (this.title) pen.fillText(this.title + (this.paths?.length ? ", and characteristics" : ""), left, y);
    for (const line of this.lines ?? []) {
      const needed = pen.measureText(line.label).width + 2.6 * em;
      if (x > left && x + needed > width) [x, y] = [left, y + 1.2 * em];
      this.stroke(pen, line.style, [[x, y - 0.3 * em], [x + 1.4 * em, y - 0.3 * em]]);
      pen.fillText(line.label, x + 1.7 * em, y);
      x += needed;
    }
    return y + 0.6 * em;
  }

  stroke(pen, style, points) {
    pen.save();
    pen.strokeStyle = TONES[style.split(" ").pop()] ?? (style === "path" ? "#fffc" : this.ink);
    pen.lineWidth = style in TONES ? 2.6 : 1.2;
    pen.lineJoin = "round";
    if (style === "data") pen.setLineDash([5, 4]);
    if (style === "path") [pen.shadowColor, pen.shadowBlur] = ["#000", 1.5];
    pen.beginPath();
    points.forEach(([x, y], n) => pen[n && !isNaN(points[n - 1][1]) ? "lineTo" : "moveTo"](x, y));
    pen.stroke();
    pen.restore();
  }

  curves(pen, frame) {
    const [low, high] = (this.sampled ??= this.x.slice(1));
    [...this.lines.entries()].reverse().forEach(([n, { style, shape: [rows, count] }]) => {
      const row = this.series[n].subarray(Math.min(frame, rows - 1) * count).subarray(0, count);
      this.stroke(pen, style, Array.from(row, (u, k) => [this.X(low + ((high - low) * k) / (count - 1)), this.Y(u)]));
    });
  }

  map(pen, frame, time) {
    const [frames, rows, columns] = this.shape, shown = Math.min(frame, frames - 1), [low, high] = this.limits;
    if (this.painted !== shown) {
      const image = new ImageData(columns, rows), scale = SCALES[this.signed ? "signed" : "plain"];
      for (let n = 0; n < rows * columns; n++) {
        const u = this.values[shown * rows * columns + n], at = (rows - 1 - ((n / columns) | 0)) * columns + (n % columns);
        if (!isNaN(u)) image.data.set([...colour(scale, (u - low) / (high - low)), 255], 4 * at);
      }
      this.cells = Object.assign(this.cells ?? document.createElement("canvas"), { width: columns, height: rows });
      this.cells.getContext("2d").putImageData(image, 0, 0);
      this.painted = shown;
    }
    const [left, right, bottom, top] = this.covers;
    pen.drawImage(this.cells, this.X(left), this.Y(top), this.X(right) - this.X(left), this.Y(bottom) - this.Y(top));
    for (const path of this.paths ?? []) this.stroke(pen, "path", path.map(([x, t]) => [this.X(x), this.Y(t)]));
    if (this.cursor) this.stroke(pen, "second", [[this.X(left), this.Y(time)], [this.X(right), this.Y(time)]]);
  }

  scale(pen, left, top, em, height) {
    const [low, high] = this.limits, blend = pen.createLinearGradient(0, top + height, 0, top);
    SCALES[this.signed ? "signed" : "plain"].forEach((rgb, n) => blend.addColorStop(n / 4, `rgb(${rgb})`));
    pen.save();
    pen.textAlign = "left";
    for (const mark of ticks(low, high, 4)) pen.fillText(label(mark), left + 0.9 * em, top + height * (1 - (mark - low) / (high - low)));
    pen.fillStyle = blend;
    pen.fillRect(left, top, 0.6 * em, height);
    pen.restore();
  }

  bars(pen, frame) {
    const [rows, count] = this.shape, width = 0.8 * (this.X(1) - this.X(0));
    pen.fillStyle = TONES.first;
    for (let n = 0; n < count; n++) {
      const top = this.Y(this.values[Math.min(frame, rows - 1) * count + n]);
      pen.globalAlpha = n < this.kept ? 1 : 0.3;
      pen.fillRect(this.X(this.first + n) - width / 2, top, width, this.Y(0) - top);
    }
  }
}

// `state` keeps the frame and whether it plays, from one set of frames to the next.
function mount(host, movie, state = {}, resample = null) {
  host.replaceChildren();
  const root = make("div", host, { className: "law-movie" }, "display:flex;flex-direction:column;gap:0.2em;height:100%;min-height:15em");
  const row = make("div", root, {}, "display:flex;flex:1;gap:0.3em;min-height:11em");
  const pictures = movie.panels.map((panel) => new Picture(row, panel));
  const bar = make("div", root, {}, "display:flex;flex-wrap:wrap;align-items:center;gap:0.2em 0.6em");
  const control = "font:inherit;color:inherit;background:none;border:1px solid #8888;border-radius:0.35em;";
  const play = make("button", bar, { className: "law-play" }, control + "width:5em;padding:0.25em;cursor:pointer");
  const slider = make("input", bar, { type: "range", min: 0, max: movie.frames - 1, ariaLabel: movie.along }, "flex:1 1 6em;accent-color:#2f8fdd");
  const clock = make("output", bar, {}, "min-width:5.5em;margin:0;font:inherit;color:inherit");
  const edit = make("button", bar, { textContent: "Axes" }, control + "padding:0.25em 0.6em;cursor:pointer");
  const form = make("div", root, {}, "display:none;flex-wrap:wrap;gap:0.2em 1em;font-size:0.88em");
  if (movie.notes.length) make("div", root, { textContent: movie.notes.join(". ") }, "opacity:0.75;font-size:0.85em");
  if (movie.frames < 2) play.style.display = slider.style.display = clock.style.display = "none";

  function draw() {
    const frame = Math.floor(state.frame) % movie.frames, [start, end] = movie.span;
    const time = start + ((end - start) * frame) / Math.max(1, movie.frames - 1);
    for (const picture of pictures) picture.draw(frame, time);
    slider.value = root.dataset.frame = frame;
    clock.value = `${movie.along} = ${label(time)}`;
    play.textContent = state.playing ? "Pause" : "▶ Play";
    form.style.display = state.editing ? "flex" : "none";
  }

  let before, request;
  function tick(now) {
    if (state.playing) {
      const shown = Math.floor(state.frame);
      state.frame += (Math.min(now - (before ?? now), 200) / 1000) * (movie.frames / SECONDS);
      if (Math.floor(state.frame) !== shown) draw();
    }
    before = state.playing ? now : undefined;
    request = state.playing && requestAnimationFrame(tick);
  }

  function range(name, [low, high], apply) {
    const field = make("label", form, { textContent: `${name} from ` });
    const ends = [low, high].map((value, n) => {
      if (n) field.append(" to ");
      return make("input", field, { type: "number", step: "any", value: Number(value.toPrecision(4)), ariaLabel: `${name} ${n ? "to" : "from"}` }, control + "width:5em");
    });
    for (const end of ends) end.onchange = () => {
      const [a, b] = ends.map((input) => input.valueAsNumber);
      if (a < b) apply(a, b);
      draw();
    };
  }

  const [first] = pictures;
  range(first.x[0], first.x.slice(1), (a, b) => {
    first.sampled ??= first.x.slice(1);
    for (const picture of pictures.filter((p) => p.x[0] === first.x[0])) picture.x = [first.x[0], a, b];
    resample?.({ across: [a, b] });
  });
  range("height", first.y.slice(1), (a, b) => (first.y = ["", a, b]));
  if (resample && movie.along) range(movie.along, movie.span, (a, b) => resample({ along: [a, b] }));

  state.frame ??= movie.opening;
  play.onclick = () => {
    state.playing = !state.playing;
    cancelAnimationFrame(request);
    request = requestAnimationFrame(tick);
    draw();
  };
  slider.oninput = () => {
    Object.assign(state, { frame: slider.valueAsNumber, playing: false });
    draw();
  };
  edit.onclick = () => {
    state.editing = !state.editing;
    draw();
  };
  const watcher = new ResizeObserver(draw);
  watcher.observe(row);
  // The ink follows the page's theme, of whose change there is no event.
  const theme = setInterval(() => getComputedStyle(root).color !== first.ink && draw(), 700);
  request = requestAnimationFrame(tick);
  draw();
  return () => {
    cancelAnimationFrame(request);
    clearInterval(theme);
    watcher.disconnect();
  };
}
