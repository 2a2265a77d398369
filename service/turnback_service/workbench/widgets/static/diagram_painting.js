// Paints the time-distance diagram on a canvas.

import { clock, timeAt } from "./diagram_view.js";

const FONT = '11.5px Helvetica, Arial, "Liberation Sans", sans-serif';
const STEPS = [60, 120, 300, 600, 900, 1800, 3600, 7200, 14400];
const WIDEST_NAME = 170;
// With more hops in sight, lines are one pixel wide, which a canvas paints many times faster.
const MOST_WIDE_HOPS = 3000;

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const classOf = (classes, value) => classes.find(({ top }) => top === null || value <= top);

export function cleared(canvas, view) {
  const ratio = window.devicePixelRatio;
  const [width, height] = [view.width, view.height].map((each) => Math.round(each * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(ratio, ratio);
  pen.font = FONT;
  pen.lineJoin = "round";
  return pen;
}

export function roomForNames(canvas, view) {
  const pen = canvas.getContext("2d");
  pen.font = FONT;
  const widths = view.path.stations.map((each) => pen.measureText(view.drawing.names[each]).width);
  return Math.min(WIDEST_NAME, Math.max(...widths)) + 30;
}

export function paintAxes(pen, view) {
  const [ink, pale, alarm] = ["ink", "pale", "alarm"].map(colour);
  const step = STEPS.find((each) => each * view.scale >= 64) ?? STEPS.at(-1);
  pen.textBaseline = "middle";
  pen.textAlign = "center";
  for (let time = Math.ceil(view.from / step) * step; time <= view.to; time += step) {
    pen.fillStyle = pale;
    pen.fillRect(Math.round(view.x(time)), view.top, 1, view.height);
    pen.fillStyle = ink;
    pen.fillText(clock(time, false), view.x(time), view.top - 10);
  }
  pen.textAlign = "right";
  let named = -Infinity;
  view.path.stations.forEach((station, row) => {
    const y = view.ys[row];
    if (y < view.top) return;
    pen.fillStyle = pale;
    pen.fillRect(view.left, Math.round(y), view.width - view.left - 20, 1);
    if (y - named < 11) return;
    named = y;
    const isAtFault = view.drawing.faults.includes(station);
    pen.fillStyle = isAtFault ? alarm : ink;
    const name = shortened(pen, view.drawing.names[station]);
    pen.fillText(isAtFault ? `▲ ${name}` : name, view.left - 8, y);
  });
}

export function clip(pen, view) {
  pen.beginPath();
  pen.rect(view.left, view.top, view.width - view.left - 20, view.height);
  pen.clip();
}

export function paintTrains(pen, view, colouring) {
  const { drawing } = view;
  const empty = { colour: colour("grey"), width: 0.8 };
  const routes = drawing.routes.map((route) => ({ ...route, width: 1.4 }));
  const styleOf = {
    route: (trip) => routes[trip.route] ?? empty,
    load: (trip, at) => (trip.capacity ? classOf(drawing.load, trip.loads[at] / trip.capacity) : empty),
    lateness: (trip, at) => (trip.late ? classOf(drawing.lateness, trip.late[2 * at + 2]) : empty),
  }[colouring];
  const shown = view.lines.flatMap((line) => view.repeats(line.trip).map((repeat) => [line, repeat]));
  const isCrowded = shown.reduce((sum, [line]) => sum + line.hops.length, 0) > MOST_WIDE_HOPS;
  const widest = isCrowded ? 1 / window.devicePixelRatio : Infinity;
  for (const [line, repeat] of shown) {
    const isDashed = line.trip.route === null || routes[line.trip.route].dashed;
    pen.setLineDash(isDashed && !isCrowded ? [5, 3] : []);
    paintLine(pen, view, line, repeat, styleOf, widest);
  }
  pen.setLineDash([]);
}

export function paintLateTrips(pen, view, trips) {
  const styleOf = (trip, at) => {
    const { colour, width } = classOf(view.drawing.lateness, trip.late[2 * at + 2]);
    return trip.late[2 * at + 2] ? { colour, width: width + 0.8 } : null;
  };
  for (const trip of trips) paintLine(pen, view, view.lineOf(trip), 0, styleOf);
}

// A dot is a stop.
export function paintEmphasis(pen, view, line, later, width) {
  const style = { colour: colour("ink"), width };
  const { times, stops } = line.trip;
  for (const repeat of view.repeats({ times: [times[0] + later, times.at(-1) + later] })) {
    paintLine(pen, view, line, repeat + later, () => style);
    pen.fillStyle = style.colour;
    stops.forEach((isStop, at) => {
      const row = view.rowAt(line, at);
      if (!isStop || row === undefined) return;
      pen.beginPath();
      pen.arc(view.x(timeAt(line.trip, at) + repeat + later), view.ys[row], width + 0.8, 0, 2 * Math.PI);
      pen.fill();
    });
  }
}

function paintLine(pen, view, { trip, hops }, later, styleOf, widest = Infinity) {
  const x = (moment) => view.x(trip.times[moment] + later);
  let [current, next] = [null, -1];
  for (const { at, from, to } of hops) {
    const style = styleOf(trip, at);
    if (style !== current || at !== next) {
      if (current) pen.stroke();
      if (!(current = style)) continue;
      pen.strokeStyle = style.colour;
      pen.lineWidth = Math.min(style.width, widest);
      pen.beginPath();
      pen.moveTo(x(2 * at), view.ys[from]);
    }
    if (!current) continue;
    // A stop that is narrower than a pixel is not worth a corner.
    if (x(2 * at + 1) - x(2 * at) >= 1) pen.lineTo(x(2 * at + 1), view.ys[from]);
    pen.lineTo(x(2 * at + 2), view.ys[to]);
    next = at + 1;
  }
  if (current) pen.stroke();
}

function shortened(pen, name) {
  let text = name;
  for (let n = name.length - 1; pen.measureText(text).width > WIDEST_NAME; n--) {
    text = `${name.slice(0, Math.min(n, 60))}…`;
  }
  return text;
}
