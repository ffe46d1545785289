// The 3D view: a camera that orbits, the solids at one sample, and labels over them.

const FAILING = "#c92a2a";
const PALE = "#e4e7ec", CHOSEN = ["#f08c00", "#1c7ed6", "#2f9e44", "#ae3ec9"];
const IN_PLACE = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];
const MARKED = "#7b2fbe";
/** Milliseconds: a picture that takes longer is drawn more coarsely while it moves. */
const SLOW = 28;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [0, 1, 2].map(i => a.at(i - 2) * b.at(i - 1) - a.at(i - 1) * b.at(i - 2));
const rgb = code => [1, 3, 5].map(i => parseInt(code.slice(i, i + 2), 16));

function decoded(text, Type) {
  return new Type(Uint8Array.from(atob(text), letter => letter.charCodeAt(0)).buffer);
}

function turned(v, axis, angle) {
  const side = cross(axis, v), along = dot(axis, v) * (1 - Math.cos(angle));
  return v.map((x, i) => x * Math.cos(angle) + side[i] * Math.sin(angle) + axis[i] * along);
}

class Viewer {
  constructor(canvas, model) {
    this.canvas = canvas;
    this.model = model;
    this.meshes = model.meshes.map(mesh => ({
      vertices: decoded(mesh.vertices, Float32Array),
      faces: decoded(mesh.faces, Uint32Array),
    }));
    this.poses = model.bodies.map(body => decoded(body.poses, Float32Array));
    this.paths = model.paths.map(path => decoded(path.points, Float32Array));
    this.rasters = new Map();
    this.sample = 0;
    this.byStress = model.scale !== null;
    this.labelled = document.getElementById("labels").checked;
    this.bending = false;
    this.bentMeshes = new Map();
    this.choose([]);
  }

  /** Framing the whole motion. */
  look(name) {
    const { axes, centre, spans } = this.model.views[name];
    Object.assign(this, { view: name, axes, centre, spans, zoom: 1, fitted: null });
  }

  /** Frames this pose and the traced paths, until another is shown. */
  fit() {
    const low = [Infinity, Infinity, Infinity], high = low.map(x => -x);
    const turn = this.axes.flatMap(axis => [...axis, 0]);
    const solids = this.model.pieces.map(piece =>
      moved(compose(compose(turn, this.pose(piece.body)), piece.placement), this.meshes[piece.mesh].vertices));
    for (const points of [...solids, ...this.paths.map(path => moved(turn, path))]) {
      points.forEach((x, i) => {
        low[i % 3] = Math.min(low[i % 3], x);
        high[i % 3] = Math.max(high[i % 3], x);
      });
    }
    const middle = low.map((x, i) => (x + high[i]) / 2);
    const centre = [0, 1, 2].map(k => dot(middle, this.axes.map(axis => axis[k])));
    Object.assign(this, { centre, spans: high.map((x, i) => x - low[i]), zoom: 1, fitted: this.sample });
  }

  show(sample) {
    this.sample = sample;
    if (this.fitted === null || this.fitted === sample || this.zoom !== 1) return;
    const { centre, spans } = this.model.views[this.view];
    Object.assign(this, { centre, spans, fitted: null });
  }

  /** Names of parts, links or joints. A joint stands for both its links. */
  choose(names) {
    const { marks, pieces, bodies } = this.model, parts = new Set(pieces.map(piece => piece.name));
    const links = marks.filter(mark => names.includes(mark.name)).flatMap(mark => mark.links);
    const named = ({ name }) => names.includes(name) && !parts.has(name);
    this.chosen = new Set(pieces.filter(
      piece => names.includes(piece.name) || links.includes(piece.body) || named(bodies[piece.body])));
    this.chosenNames = names;
  }

  orbit(across, down) {
    const tilted = this.axes.map(axis => turned(axis, this.axes[0], -down));
    this.axes = tilted.map(axis => turned(axis, this.model.up, -across));
  }

  pan(across, down) {
    const [right, up] = this.axes;
    this.centre = this.centre.map((x, i) => x + (down * up[i] - across * right[i]) / this.scale());
  }

  scale() {
    const room = [this.canvas.clientWidth - 56, this.canvas.clientHeight - 36];
    return this.zoom * Math.max(1e-9, Math.min(room[0] / this.spans[0], room[1] / this.spans[1]));
  }

  /** From the world to pixels, at this many to one of the page's. */
  camera(density) {
    const middle = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2, 0];
    return this.axes.flatMap((axis, i) => {
      const row = axis.map(x => x * density * this.scale() * (i === 1 ? -1 : 1));
      return [...row, density * middle[i] - dot(row, this.centre)];
    });
  }

  pose(body) {
    return this.poses[body].subarray(12 * this.sample, 12 * this.sample + 12);
  }

  colour(piece) {
    if (this.chosen.size) return this.chosen.has(piece) ? rgb(this.tint(piece)) : rgb(PALE);
    if (!this.byStress || (piece.hardware && !piece.stress)) return rgb(piece.colour);
    // A rail has a stress of its own.
    const { stress, yields } = piece.stress ? piece : this.model.bodies[piece.body];
    const { top, ramp, idle } = this.model.scale;
    const value = stress?.[this.sample] ?? null;
    if (value === null) return rgb(idle);
    if (value > yields) return rgb(FAILING);
    const place = Math.min(value / top, 0.9999) * (ramp.length - 1), step = Math.floor(place);
    const low = rgb(ramp[step]), high = rgb(ramp[step + 1]);
    return low.map((x, i) => x + (high[i] - x) * (place - step));
  }

  /** Chosen parts of one link are alike, and those of different links are not. */
  tint(piece) {
    const links = [...new Set([...this.chosen].map(other => other.body))];
    return CHOSEN[links.indexOf(piece.body) % CHOSEN.length];
  }

  /** Its vertices and outward faces, and what takes those to the drawn pose. */
  shape(piece) {
    const { vertices, faces } = this.meshes[piece.mesh], { nodes } = this.model.bodies[piece.body];
    const outward = piece.mirrored ? faces.slice().reverse() : faces;
    if (!this.bending || !nodes) return { vertices, faces: outward, placement: piece.placement };
    if (!this.bentMeshes.has(piece)) {
      this.bentMeshes.set(piece, bent(moved(piece.placement, vertices), outward, nodes));
    }
    return { ...this.bentMeshes.get(piece), placement: IN_PLACE };
  }

  draw(moving) {
    const { clientWidth, clientHeight } = this.canvas, started = performance.now();
    if (!clientWidth || !clientHeight) return;
    const density = moving && this.slow ? 1 : 2;
    this.raster = this.rasterFor(density, clientWidth, clientHeight);
    this.raster.clear();
    const camera = this.camera(density);
    // Chosen parts are drawn last and over the rest, since they may lie inside.
    for (const chosen of [false, true]) {
      if (chosen) this.raster.depths.fill(-Infinity);
      this.model.pieces.forEach((piece, index) => {
        if (this.chosen.has(piece) !== chosen) return;
        const { vertices, faces, placement } = this.shape(piece);
        const seen = compose(compose(camera, this.pose(piece.body)), placement);
        this.raster.solid(moved(seen, vertices), faces, this.colour(piece), index);
      });
    }
    Object.assign(this.canvas, { width: 2 * clientWidth, height: 2 * clientHeight });
    const pen = this.canvas.getContext("2d");
    pen.scale(2, 2);
    pen.drawImage(this.raster.finish(), 0, 0, clientWidth, clientHeight);
    this.drawMarks(pen, this.camera(1));
    if (density === 2) this.slow = performance.now() - started > SLOW;
  }

  rasterFor(density, width, height) {
    const kept = this.rasters.get(density);
    if (kept?.width !== density * width || kept.height !== density * height) {
      this.rasters.set(density, new Raster(density * width, density * height));
    }
    return this.rasters.get(density);
  }

  drawMarks(pen, camera) {
    pen.lineWidth = 1.5;
    this.paths.forEach((path, index) => {
      const points = moved(camera, path);
      pen.strokeStyle = this.model.paths[index].colour;
      pen.beginPath();
      for (let i = 0; i < points.length; i += 3) pen.lineTo(points[i], points[i + 1]);
      pen.stroke();
    });
    const marks = this.model.marks.filter(mark => this.labelled || this.chosenNames.includes(mark.name));
    const places = marks.map(mark => moved(compose(camera, this.pose(mark.body)), mark.at));
    const taken = places.map(([x, y]) => [x - 4, y - 4, 8, 8]);
    marks.forEach((mark, index) => this.drawDot(pen, mark, ...places[index]));
    this.seenMarks = marks.map((mark, index) => [mark, places[index]]);
    marks.forEach((mark, index) => this.drawLabel(pen, mark, places[index], taken));
  }

  drawDot(pen, mark, x, y) {
    pen.beginPath();
    pen.arc(x, y, 2.6, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: mark.colour, strokeStyle: "#fff", lineWidth: 1 });
    pen.fill();
    pen.stroke();
    if (mark.marked) {
      pen.beginPath();
      pen.arc(x, y, 5.5, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: MARKED, lineWidth: 1.5 });
      pen.stroke();
    }
  }

  /** In the first free corner about its point; left out where there is none. */
  drawLabel(pen, mark, [x, y], taken) {
    const name = mark.label.length > 22 ? mark.label.slice(0, 21) + "…" : mark.label;
    pen.font = "600 10px " + getComputedStyle(this.canvas).fontFamily;
    const width = pen.measureText(name).width + 6, height = 14;
    const corners = [[7, -7 - height], [-7 - width, -7 - height], [7, 7], [-7 - width, 7]];
    const clear = ([a, b]) => a > 0 && a + width < this.canvas.clientWidth && taken.every(
      ([c, d, w, h]) => a > c + w || c > a + width || b > d + h || d > b + height);
    const place = corners.map(([dx, dy]) => [x + dx, y + dy]).find(clear);
    if (!place) return;
    taken.push([...place, width, height]);
    pen.beginPath();
    pen.roundRect(...place, width, height, 4);
    Object.assign(pen, { fillStyle: "#ffffffd9", strokeStyle: "#0003", lineWidth: 1 });
    pen.fill();
    pen.stroke();
    pen.fillStyle = mark.marked ? MARKED : mark.colour;
    pen.fillText(name, place[0] + 3, place[1] + 10.5);
  }

  /** Words for the joint or the part under a point of the canvas, or none. */
  describe(x, y) {
    const near = this.seenMarks?.filter(([, at]) => Math.hypot(at[0] - x, at[1] - y) < 7) ?? [];
    if (near.length) return near.map(([mark]) => mark.name).join(", ");
    const { clientWidth, clientHeight } = this.canvas;
    const piece = this.model.pieces[this.raster?.ownerAt(x / clientWidth, y / clientHeight)];
    if (!piece) return "";
    const body = this.model.bodies[piece.body], stress = (piece.stress ?? body.stress)?.[this.sample] ?? null;
    const name = piece.name === body.name ? piece.name : `${piece.name}, on ${body.name}`;
    return stress === null || (piece.hardware && !piece.stress) ? name : `${name}: ${figure(stress)} MPa`;
  }
}
