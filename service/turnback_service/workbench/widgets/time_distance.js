// The time-distance diagram: what the pointer and the keys do to it.

import { View, clock, timeAt } from "/static/diagram_view.js";
import * as painting from "/static/diagram_painting.js";

const KEY_SECONDS = 30;
const FINE_SECONDS = 5;
const LEAST_DRAG = 4;
const THICK_SECONDS = 3.5 * 3600;

const byName = (a, b) => a.name.localeCompare(b.name, "en", { numeric: true });

export default {
  template: `
    <div class="time-distance">
      <div ref="plot" class="plot" tabindex="0" role="application" :style="{cursor}"
        aria-label="Time-distance diagram. The up and down arrows choose a train."
        :data-trips="painted" :data-hours="hours"
        @pointerdown="press" @pointermove="move" @pointerup="release" @pointercancel="abandon"
        @pointerleave="point(null)" @dblclick="toggleStop" @wheel.prevent="wheel" @keydown="key">
        <canvas ref="trains"></canvas><canvas ref="emphasis"></canvas>
        <div v-if="marker" class="marker" :style="marker"></div>
        <div v-if="tip" class="tip" role="tooltip" :style="tip.place">
          <div v-for="line in tip.lines">{{ line }}</div>
        </div>
      </div>
      <div class="legend">
        <span v-for="each in legend"><i :style="sample(each)"></i>{{ each.name }}</span>
      </div>
    </div>`,
  props: { path: Number, colouring: String },
  emits: ["edit", "choose", "step", "copy", "hold"],
  data: () => ({ tip: null, marker: null, legend: [], cursor: "grab", painted: 0, hours: "" }),
  watch: {
    path() {
      if (this.view.drawing) this.show(this.view.drawing);
    },
    colouring() {
      this.repaint();
    },
  },
  mounted() {
    // Kept out of `data`, where Vue would watch each of a day's 100,000 numbers.
    this.view = new View();
    this.observer = new ResizeObserver(() => this.repaint());
    this.observer.observe(this.$refs.plot);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    show(drawing) {
      this.view.setDrawing(drawing, Math.min(this.path, drawing.paths.length - 1));
      this.view.left = painting.roomForNames(this.$refs.trains, this.view);
      this.pointed = this.tip = null;
      this.repaint();
    },
    showLateness(lateness) {
      this.view.drawing.trips.forEach((trip, index) => (trip.late = lateness[index]));
      this.repaint();
    },
    showHeld(trips) {
      this.held = trips;
      this.repaint();
    },
    // `at` counts the stations of the trip, and `repeat` says which hour's train it is.
    choose(chosen) {
      this.chosen = chosen;
      this.repaint(false);
    },
    focus() {
      this.$refs.plot.focus();
    },
    zoom(factor) {
      if (factor) this.view.zoom(factor);
      else this.view.fit();
      this.repaint();
    },

    repaint(all = true) {
      this.needsAll ||= all;
      this.frame ||= requestAnimationFrame(() => {
        this.frame = null;
        if (!this.view.drawing || !this.$refs.plot) return;
        this.view.lay(this.$refs.plot.clientWidth, this.$refs.plot.clientHeight);
        if (this.needsAll) this.paintTrains();
        this.needsAll = false;
        this.paintEmphasis();
      });
    },
    paintTrains() {
      const { view, held } = this;
      const pen = painting.cleared(this.$refs.trains, view);
      painting.paintAxes(pen, view);
      painting.clip(pen, view);
      pen.globalAlpha = held ? 0.22 : 1;
      painting.paintTrains(pen, view, held ? "route" : this.colouring);
      pen.globalAlpha = 1;
      if (held) painting.paintLateTrips(pen, view, held);
      const colouring = held ? "lateness" : this.colouring;
      this.legend = view.drawing[colouring] ?? view.drawing.routes.toSorted(byName);
      this.painted = view.lines.length;
      this.hours = `${clock(view.from, false)} to ${clock(view.to, false)}`;
    },
    paintEmphasis() {
      const { view, chosen, pointed } = this;
      const pen = painting.cleared(this.$refs.emphasis, view);
      painting.clip(pen, view);
      const line = this.chosenLine();
      const later = this.drag?.seconds ?? 0;
      if (pointed && pointed.line !== line) painting.paintEmphasis(pen, view, pointed.line, 0, 1.6);
      if (line) painting.paintEmphasis(pen, view, line, later, this.held ? 1 : 2.2);
      const x = line && view.x(timeAt(line.trip, chosen.at) + chosen.repeat + later);
      const y = line && view.ys[view.rowAt(line, chosen.at)];
      this.marker = x >= view.left && y >= view.top ? { left: `${x}px`, top: `${y}px` } : null;
    },
    sample: ({ colour, width = 2, dashed }) => ({
      borderTop: `${Math.ceil(width)}px ${dashed ? "dashed" : "solid"} ${colour}`,
    }),
    chosenLine() {
      return this.chosen && this.view.lines.find((line) => line.trip.id === this.chosen.trip);
    },

    place(event) {
      const box = this.$refs.plot.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    },
    // Where trains lie thick, any press hits one, so only the chosen train can then be dragged.
    canDrag(found) {
      const isThick = this.view.to - this.view.from > THICK_SECONDS;
      return Boolean(found?.line.trip.id) && (!isThick || found.line === this.chosenLine());
    },
    press(event) {
      if (event.button || !this.view.ys) return;
      const [x, y] = this.place(event);
      const found = this.view.trainAt(x, y, this.chosenLine());
      const train = found?.line.trip.id ? found : null;
      const holdsTrain = this.canDrag(train);
      this.drag = { x, y, train, holdsTrain, seconds: 0, hasMoved: false };
      if (holdsTrain) this.pick(train);
      this.$refs.plot.setPointerCapture(event.pointerId);
    },
    move(event) {
      const { drag, view } = this;
      const [x, y] = this.place(event);
      if (!drag) return view.ys && this.point(view.trainAt(x, y, this.chosenLine()), x, y);
      drag.hasMoved ||= Math.hypot(x - drag.x, y - drag.y) >= LEAST_DRAG;
      if (!drag.hasMoved) return;
      if (drag.holdsTrain) {
        const step = [FINE_SECONDS, 15, KEY_SECONDS].find((each) => each * view.scale >= 1) ?? 60;
        drag.seconds = step * Math.round((x - drag.x) / view.scale / step);
        const size = clock(Math.abs(drag.seconds)).replace(/^00:0?/, "");
        this.say([`${size} ${drag.seconds < 0 ? "earlier" : "later"}`], x, y);
        return this.repaint(false);
      }
      view.pan(x - drag.x, y - drag.y);
      Object.assign(drag, { x, y });
      this.pointed = this.tip = null;
      this.repaint();
    },
    release() {
      const { drag } = this;
      this.abandon();
      if (drag?.seconds) this.shift(drag.seconds);
      else if (drag && !drag.hasMoved && !drag.holdsTrain) this.pick(drag.train);
    },
    abandon() {
      this.drag = this.tip = null;
      this.repaint(false);
    },
    wheel(event) {
      const [x, y] = this.place(event);
      const factor = Math.exp(-(event.deltaY || event.deltaX) / (event.deltaMode ? 15 : 400));
      if (event.shiftKey) this.view.spread(factor, y);
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.view.pan(-event.deltaX, 0);
      else this.view.zoom(factor, x);
      this.pointed = this.tip = null;
      this.repaint();
    },
    point(found, x, y) {
      this.pointed = found;
      this.cursor = this.canDrag(found) ? "ew-resize" : found ? "pointer" : "grab";
      this.tip = null;
      if (found) this.say(this.described(found), x, y);
      this.repaint(false);
    },
    described({ line: { trip }, at, repeat }) {
      const { names, routes } = this.view.drawing;
      const time = (moment) => clock(trip.times[moment] + repeat);
      const last = trip.stations.length - 1;
      const route = routes[trip.route]?.name ?? "An empty run";
      const here = trip.stops[at] ? `${time(2 * at)} to ${time(2 * at + 1)}` : `passes at ${time(2 * at)}`;
      const load = trip.loads[Math.min(at, last - 1)];
      const share = Math.round((100 * load) / trip.capacity);
      return [
        trip.id && `Trip ${trip.id}`,
        route,
        `${names[trip.stations[0]]} ${time(1)} → ${names[trip.stations[last]]} ${time(2 * last)}`,
        `${names[trip.stations[at]]}: ${here}`,
        trip.capacity && `${load.toLocaleString("en")} on board, ${share}% full`,
        trip.late && `${trip.late[2 * at]} s late on average`,
      ].filter(Boolean);
    },
    say(lines, x, y) {
      const { width, height } = this.view;
      const across = x < width - 400 ? { left: `${x + 14}px` } : { right: `${width - x + 14}px` };
      const down = y < height - 140 ? { top: `${y + 14}px` } : { bottom: `${height - y + 14}px` };
      this.tip = { lines, place: { ...across, ...down } };
    },

    pick(found) {
      this.choose(found && { trip: found.line.trip.id, at: found.at, repeat: found.repeat });
      this.$emit("choose", this.chosen);
    },
    // The train moves at once, and the priced drawing follows.
    shift(seconds) {
      const line = this.chosenLine();
      if (!line) return;
      line.trip.times = line.trip.times.map((each) => each + seconds);
      this.repaint();
      this.$emit("edit", { action: "shift", trip: line.trip.id, seconds });
    },
    toggleStop() {
      const line = this.chosenLine();
      if (!line) return;
      this.$emit("edit", { action: "toggle", trip: line.trip.id, at: this.chosen.at });
    },
    nextTrain(step) {
      const { view } = this;
      const leaves = ({ trip, hops }) => trip.times[2 * hops[0].at + 1];
      const lines = view.lines.filter((line) => line.trip.id).sort((a, b) => leaves(a) - leaves(b));
      const index = lines.indexOf(this.chosenLine());
      const inSight = lines.find((line) => leaves(line) >= view.from) ?? lines[0];
      const line = index < 0 ? inSight : lines.at((index + step) % lines.length);
      if (line) this.reveal(line, line.hops[0].at);
    },
    nextStation(step) {
      const line = this.chosenLine();
      const at = this.chosen?.at + step;
      if (line && this.view.rowAt(line, at) !== undefined) this.reveal(line, at);
    },
    reveal(line, at) {
      const { view } = this;
      const time = timeAt(line.trip, at);
      const { period } = view.drawing;
      const repeat = period && period * Math.ceil((view.from - time) / period);
      const span = view.to - view.from;
      if (time + repeat < view.from || time + repeat > view.to) view.moveTo(time + repeat - span / 2, span);
      this.pick({ line, at, repeat });
      this.repaint();
    },
    key(event) {
      const seconds = event.shiftKey ? FINE_SECONDS : KEY_SECONDS;
      const sideways = (sign) => {
        if (this.chosenLine()) return this.shift(sign * seconds);
        this.view.pan(-sign * 80, 0);
        this.repaint();
      };
      const remove = () => this.chosen && this.$emit("edit", { action: "remove", trip: this.chosen.trip });
      const plain = {
        arrowleft: () => sideways(-1),
        arrowright: () => sideways(1),
        arrowup: () => (event.shiftKey ? this.nextStation(-1) : this.nextTrain(-1)),
        arrowdown: () => (event.shiftKey ? this.nextStation(1) : this.nextTrain(1)),
        s: this.toggleStop,
        a: () => this.$emit("copy"),
        h: () => this.$emit("hold"),
        delete: remove,
        backspace: remove,
        escape: () => (this.drag ? this.abandon() : this.pick(null)),
        "+": () => this.zoom(1.5),
        "=": () => this.zoom(1.5),
        "-": () => this.zoom(1 / 1.5),
        0: () => this.zoom(0),
      };
      const withControl = {
        z: () => this.$emit("step", event.shiftKey ? 1 : -1),
        y: () => this.$emit("step", 1),
      };
      const action = (event.ctrlKey || event.metaKey ? withControl : plain)[event.key.toLowerCase()];
      if (!action || event.altKey || !this.view.ys) return;
      event.preventDefault();
      action();
    },
  },
};
