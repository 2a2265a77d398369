// The stations of a line, with the load of each section beside them.

const LANE = 16;
const TOP = 26;

export default {
  template: `
    <div class="line-diagram"><svg :height="y(rows - 0.4)">
      <text class="faint" :x="barsAt(0) - 14" y="8" text-anchor="end">Passengers an hour:</text>
      <g v-for="(way, index) in ['Outbound ↓', 'Inbound ↑']">
        <text class="faint" :x="barsAt(index)" y="8">{{ way }}</text>
        <g v-for="section in line.sections">
          <title>{{ section.name }}: {{ section.loads[index].toLocaleString("en") }}</title>
          <rect :x="barsAt(index)" :y="y(section.gap + 0.5) - thickness / 2" :height="thickness"
            :width="bar(section.loads[index])" :fill="index ? 'var(--orange)' : 'var(--blue)'" rx="1.5"/>
          <text class="faint" :x="barsAt(index) + bar(section.loads[index]) + 4"
            :y="y(section.gap + 0.5)">{{ section.loads[index].toLocaleString("en") }}</text>
        </g>
      </g>
      <polyline v-for="section in line.sections" :points="track(section)" fill="none"
        stroke="var(--ink)" stroke-width="3" stroke-linejoin="round"/>
      <g v-for="(station, row) in line.stations" class="station" :aria-label="station.name"
        :class="{chosen: station.index === chosen, closed: station.marks.includes('closed')}"
        :role="clickable ? 'button' : null" :tabindex="clickable ? 0 : null"
        @click="choose(station)" @keydown.enter="choose(station)" @keydown.space.prevent="choose(station)">
        <title>{{ [station.name, ...station.marks].join(", ") }}</title>
        <rect :y="y(row - 0.5)" :width="barsAt(0) - 8" :height="pitch" rx="4"/>
        <circle :cx="x(station.lane)" :cy="y(row)" r="4.5" stroke="var(--ink)" stroke-width="2"
          :fill="station.marks.includes('turn-back') ? 'var(--ink)' : 'white'"/>
        <text class="name" :x="x(lanes)" :y="y(row)">{{ short(station) }}<tspan class="faint"
          dx="8">{{ station.marks.join(" · ") }}</tspan></text>
      </g>
    </svg></div>`,
  props: { line: Object, chosen: Number, clickable: Boolean },
  emits: ["choose"],
  data: () => ({ width: 600, height: 400 }),
  computed: {
    lanes() {
      return 1 + Math.max(...this.line.sections.map((each) => each.lane));
    },
    rows() {
      return Math.max(this.line.stations.length, ...this.line.sections.map((each) => each.gap + 1.5));
    },
    pitch() {
      return Math.min(64, Math.max(14, (this.height - TOP) / this.rows));
    },
    thickness() {
      return Math.min(14, this.pitch - 5);
    },
    peak() {
      return Math.max(1, ...this.line.sections.flatMap((each) => each.loads));
    },
  },
  mounted() {
    // Its own height follows from its rows, so the room is that of the box that scrolls it.
    const box = this.$el.parentElement;
    this.observer = new ResizeObserver(() => {
      this.width = this.$el.clientWidth;
      this.height = box.clientHeight - 36;
    });
    this.observer.observe(box);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    x: (lane) => 12 + LANE * lane,
    y(row) {
      return TOP + this.pitch * (row + 0.3);
    },
    barsAt(index) {
      return this.width * (0.5 + 0.25 * index);
    },
    bar(load) {
      return Math.max(0, ((this.width / 4 - 48) * load) / this.peak);
    },
    track({ rows: [upper, lower], lane }) {
      const end = (row) => [this.x(this.line.stations[row].lane), this.y(row)];
      const bend = lower - upper > 1 ? 0.7 : 0.5;
      const within = [upper + bend, lower - bend].map((row) => [this.x(lane), this.y(row)]);
      return [end(upper), ...(lower - upper > 1 ? within : []), end(lower)].join(" ");
    },
    short({ name, marks }) {
      const room = this.barsAt(0) - this.x(this.lanes) - 16 - 5.4 * marks.join(" · ").length;
      const most = Math.max(6, Math.floor(room / 6.4));
      return name.length > most ? `${name.slice(0, most - 1)}…` : name;
    },
    choose(station) {
      if (this.clickable) this.$emit("choose", station.index);
    },
  },
};
