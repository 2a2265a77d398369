// Where things lie on the time-distance diagram. Times are in seconds, and lengths in pixels.

const LEAST_ROW = 13;
const SHORTEST_SPAN = 300;
const HOUR = 3600;
const REACH = 7;

export function clock(seconds, withSeconds = true) {
  const whole = Math.round(Math.abs(seconds));
  const parts = [Math.floor(whole / HOUR), Math.floor(whole / 60) % 60, whole % 60];
  const text = parts.slice(0, withSeconds ? 3 : 2).map((each) => String(each).padStart(2, "0"));
  return (seconds < 0 ? "−" : "") + text.join(":");
}

// When a trip leaves one of its stations, or reaches its last.
export function timeAt({ times }, at) {
  return times[Math.min(2 * at + 1, times.length - 2)];
}

export class View {
  left = 150;
  top = 26;
  // How far the stations are spread, and how far down they are scrolled.
  stretch = 1;
  scroll = 0;

  setDrawing(drawing, pathIndex) {
    this.drawing = drawing;
    this.path = drawing.paths[pathIndex];
    const rowsOf = new Map();
    this.path.stations.slice(1).forEach((station, row) => {
      const before = this.path.stations[row];
      rowsOf.set(`${before} ${station}`, [row, row + 1]).set(`${station} ${before}`, [row + 1, row]);
    });
    this.rowsOf = rowsOf;
    this.lines = drawing.trips.map((trip) => this.lineOf(trip)).filter((line) => line.hops.length);
    const times = drawing.trips.flatMap((trip) => [trip.times[0], trip.times.at(-1)]);
    this.limits = drawing.period
      ? [0, 6 * HOUR]
      : [Math.min(...times) - HOUR / 4, Math.max(...times) + HOUR / 4];
    if (this.from !== undefined) return;
    this.fit();
    // A whole day is too thick to read, so it opens on its morning.
    if (!drawing.period) this.moveTo(this.limits[0], 3 * HOUR);
  }

  // A hop leaves the trip's station `at`, and joins two rows of the path.
  lineOf(trip) {
    const hops = trip.stations.slice(1).flatMap((station, at) => {
      const rows = this.rowsOf.get(`${trip.stations[at]} ${station}`);
      return rows ? [{ at, from: rows[0], to: rows[1] }] : [];
    });
    return { trip, hops };
  }

  fit() {
    [this.from, this.to] = this.drawing.period ? [0, HOUR] : this.limits;
    [this.stretch, this.scroll] = [1, 0];
  }

  // Rows follow distance, but each keeps room for its name.
  lay(width, height) {
    [this.width, this.height] = [width, height];
    const room = height - this.top - 22;
    const { km } = this.path;
    const full = room * this.stretch;
    const least = Math.min(LEAST_ROW, full / (km.length - 1));
    const spare = full - least * (km.length - 1);
    this.scroll = Math.min(Math.max(0, this.scroll), full - room);
    this.ys = km.map((each, row) => this.top + 10 - this.scroll + row * least + (spare * each) / km.at(-1));
    this.scale = (width - this.left - 20) / (this.to - this.from);
  }

  x(seconds) {
    return this.left + (seconds - this.from) * this.scale;
  }

  moveTo(from, span) {
    const [first, last] = this.limits;
    span = Math.min(Math.max(span, SHORTEST_SPAN), last - first);
    this.from = Math.min(Math.max(from, first - span / 4), last - (3 * span) / 4);
    if (this.drawing.period) this.from = Math.max(0, this.from);
    this.to = this.from + span;
  }

  pan(across, down) {
    this.moveTo(this.from - across / this.scale, this.to - this.from);
    this.scroll -= down;
  }

  zoom(factor, x = (this.left + this.width) / 2) {
    const [first, last] = this.limits;
    const before = this.to - this.from;
    const span = Math.min(Math.max(before / factor, SHORTEST_SPAN), last - first);
    this.moveTo(this.from + ((x - this.left) / this.scale) * (1 - span / before), span);
  }

  spread(factor, y) {
    const stretch = Math.min(Math.max(1, this.stretch * factor), 12);
    this.scroll = ((this.scroll + y - this.top) * stretch) / this.stretch - (y - this.top);
    this.stretch = stretch;
  }

  // What to add to a trip's times for each time that it is in sight: an hour's trips repeat.
  repeats(trip, period = this.drawing.period) {
    const [earliest, latest] = [this.from - trip.times.at(-1), this.to - trip.times[0]];
    if (!period) return earliest <= 0 && latest >= 0 ? [0] : [];
    const found = [];
    for (let n = Math.ceil(earliest / period); n * period <= latest; n++) found.push(n * period);
    return found;
  }

  rowAt({ hops }, at) {
    return hops.find((hop) => hop.at === at)?.from ?? hops.find((hop) => hop.at === at - 1)?.to;
  }

  // The train under a point, and the station of its trip that is nearest.
  trainAt(x, y, preferred) {
    return (preferred && this.nearestOf([preferred], x, y)) || this.nearestOf(this.lines, x, y);
  }

  nearestOf(lines, x, y) {
    let best = null;
    let nearest = REACH;
    for (const line of x < this.left || y < this.top ? [] : lines) {
      const { times } = line.trip;
      for (const repeat of this.repeats(line.trip)) {
        for (const { at, from, to } of line.hops) {
          const [y0, y1] = [this.ys[from], this.ys[to]];
          if (y < Math.min(y0, y1) - REACH || y > Math.max(y0, y1) + REACH) continue;
          const [x0, x1, x2] = [0, 1, 2].map((n) => this.x(times[2 * at + n] + repeat));
          const apart = Math.min(distance(x, y, x0, y0, x1, y0), distance(x, y, x1, y0, x2, y1));
          if (apart < nearest) {
            nearest = apart;
            best = { line, repeat, at: at + (Math.abs(y - y1) < Math.abs(y - y0)) };
          }
        }
      }
    }
    return best;
  }
}

function distance(x, y, x0, y0, x1, y1) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}
