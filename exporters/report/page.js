// Ties the view, the plots and the scrubber to one sample.

/** Milliseconds for one pass of the motion, whatever its true speed. */
const PASS = 5000;

function figure(value) {
  if (value === null) return "–";
  const size = Math.abs(value);
  return String(size >= 1000 ? Math.round(value) : Number(value.toPrecision(3))).replace("-", "−");
}

class Player {
  constructor(model) {
    this.model = model;
    this.viewer = new Viewer(document.getElementById("view"), model);
    this.scrubber = document.getElementById("scrubber");
    this.button = document.getElementById("play");
    this.last = model.places.length - 1;
    this.plots = [...document.querySelectorAll(".plot")].map(plot => ({
      area: plot.querySelector(".area"),
      cursor: plot.querySelector(".cursor"),
      readouts: [...plot.querySelectorAll("output")].map(out => [out, JSON.parse(out.dataset.values)]),
    }));
  }

  show(sample) {
    this.viewer.show(this.scrubber.value = sample);
    // The deformation is known for the worst pose alone.
    if (this.viewer.bending && sample !== this.model.worst) {
      this.viewer.bending = document.getElementById("bending").checked = false;
    }
    const caption = this.model.captions[sample];
    document.getElementById("caption").textContent = caption;
    this.scrubber.setAttribute("aria-valuetext", caption);
    for (const { cursor, readouts } of this.plots) {
      cursor.style.left = `${100 * this.model.places[sample]}%`;
      for (const [out, values] of readouts) out.textContent = figure(values[sample]);
    }
    this.redraw();
  }

  seek(sample) {
    this.play(false);
    this.show(sample);
  }

  /** At most once a screen refresh, and finely again when all is still. */
  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.viewer.draw(true);
    });
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.viewer.draw(false), 200);
  }

  play(wanted) {
    cancelAnimationFrame(this.playing);
    this.playing = null;
    this.button.textContent = wanted ? "Pause" : "Play";
    if (!wanted) return;
    const started = performance.now() - PASS * this.viewer.sample / this.last;
    const advance = () => {
      const passes = (performance.now() - started) / PASS;
      const share = this.model.cyclic ? passes % 1 : 1 - Math.abs(passes % 2 - 1);
      this.show(Math.round(share * this.last));
      this.playing = requestAnimationFrame(advance);
    };
    advance();
  }

  nearest(share) {
    const gaps = this.model.places.map(place => Math.abs(place - share));
    return gaps.indexOf(Math.min(...gaps));
  }
}

function onDrag(element, handle) {
  let before;
  element.addEventListener("pointerdown", event => {
    element.setPointerCapture(event.pointerId);
    handle(before = event, 0, 0);
  });
  element.addEventListener("pointermove", event => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    handle(event, event.clientX - before.clientX, event.clientY - before.clientY);
    before = event;
  });
}

function connectView(player) {
  const { viewer } = player, { canvas } = viewer, tip = document.getElementById("tip");
  onDrag(canvas, (event, across, down) => {
    if (event.shiftKey || event.buttons > 1) viewer.pan(across, down);
    else viewer.orbit(across / 150, down / 150);
    player.redraw();
  });
  canvas.addEventListener("wheel", event => {
    // Until the view is clicked, the wheel scrolls the page.
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    viewer.zoom = Math.min(100, Math.max(0.2, viewer.zoom * 1.15 ** -Math.sign(event.deltaY)));
    player.redraw();
  }, { passive: false });
  canvas.addEventListener("keydown", event => {
    const turn = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!turn) return;
    event.preventDefault();
    viewer.orbit(turn[0] / 10, turn[1] / 10);
    player.redraw();
  });
  canvas.addEventListener("contextmenu", event => event.preventDefault());
  canvas.addEventListener("pointermove", event => {
    tip.textContent = viewer.describe(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointerleave", () => { tip.textContent = ""; });
  new ResizeObserver(() => viewer.draw(false)).observe(canvas);
}

function connectControls(player) {
  const { viewer } = player;
  const each = (selector, type, act) => document.querySelectorAll(selector).forEach(element =>
    element.addEventListener(type, () => { act(element); player.redraw(); }));
  each("#scrubber", "input", scrubber => player.seek(scrubber.valueAsNumber));
  each("#play", "click", () => player.play(!player.playing));
  each("[data-view]", "click", button => { viewer.look(button.dataset.view); viewer.fit(); });
  each("#fit", "click", () => viewer.fit());
  each("#bending", "change", box => {
    if (box.checked) player.seek(player.model.worst);
    viewer.bending = box.checked;
    if (box.checked) viewer.fit();
  });
  const choose = (element, again) => {
    const wanted = again || !element.classList.contains("chosen");
    document.querySelector(".chosen")?.classList.remove("chosen");
    element.classList.toggle("chosen", wanted);
    viewer.choose(wanted ? JSON.parse(element.dataset.parts) : []);
    viewer.canvas.scrollIntoView({ block: "nearest", behavior: "smooth" });
    player.redraw();
  };
  for (const element of document.querySelectorAll("[data-parts]")) {
    element.addEventListener("click", event => choose(element, event.target.closest("label")));
    element.addEventListener("keydown", event => event.key === "Enter" && element.click());
  }
  each("#labels", "change", box => { viewer.labelled = box.checked; });
  each("#by-stress", "change", box => {
    viewer.byStress = box.checked;
    document.getElementById("ramp").hidden = !box.checked;
  });
  each("[data-time]", "click", button => {
    const gaps = player.model.times.map(time => Math.abs(time - button.dataset.time));
    player.seek(gaps.indexOf(Math.min(...gaps)));
    viewer.canvas.scrollIntoView({ block: "nearest", behavior: "smooth" });
  });
  for (const { area } of player.plots) {
    onDrag(area, event => {
      const box = area.getBoundingClientRect();
      player.seek(player.nearest((event.clientX - box.left) / box.width));
    });
  }
}

const player = new Player(JSON.parse(document.getElementById("model").textContent));
connectView(player);
connectControls(player);
connectAnswers();
player.viewer.look("solid");
player.show(player.model.start);
player.viewer.fit();
addEventListener("beforeprint", () => {
  player.play(false);
  document.querySelectorAll("details").forEach(details => { details.open = true; });
});
