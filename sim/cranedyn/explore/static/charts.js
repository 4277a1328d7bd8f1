// The charts, drawn by Bokeh. Titles and legends are plain HTML, since Bokeh reads mathematics into a text.

import { cut, extent, steady, unpack } from "./curves.js";
import { $, make, number, tell } from "./dom.js";

const PAUSE_MS = 600;
const charts = new Map();
const time = { start: 0, end: 1, whole: 1 };
let listener;

// `zoomed(window)` hears of a new time axis, with null for the whole run; `closed(chart)` of a chart's ×.
export function listen(zoomed, closed) {
  listener = { zoomed, closed };
}

export async function drawCharts(wanted, end) {
  if (end && end !== time.whole) {
    const zoomed = time.start > 0 || time.end < time.whole;
    time.whole = end;
    if (!zoomed) time.end = end;
    else if (time.end > end) zoom(0, end);
  }
  const names = wanted.map((chart) => chart.name);
  const grid = $("#charts");
  const rearranged = names.join("\n") !== [...charts.keys()].join("\n");
  if (rearranged) {
    const kept = new Map(charts);
    charts.clear();
    for (const chart of wanted) charts.set(chart.name, kept.get(chart.name) ?? new Chart(chart));
    for (const [name, chart] of kept) if (!charts.has(name)) chart.remove();
    grid.replaceChildren(...[...charts.values()].map((chart) => chart.element));
    grid.classList.toggle("pairs", wanted.length > 4 || wanted.some((chart) => !chart.timed));
    grid.hidden = !wanted.length;
  }
  await Promise.all(wanted.map((chart) => charts.get(chart.name).offer(chart)));
}

export function zoom(start, end, announce = true) {
  const width = Math.min(Math.max(end - start, time.whole * 1e-7), time.whole);
  time.start = Math.min(Math.max(start, 0), time.whole - width);
  time.end = time.start + width;
  for (const chart of charts.values()) if (chart.timed && chart.lines) chart.frame();
  if (announce) listener.zoomed(width < time.whole ? [time.start, time.end] : null);
}

function coloured(tag, { stroke, colour }, ...children) {
  const look = stroke.marker === "x" ? "crosses" : stroke.dashes.length ? "dashed" : "";
  return make(tag, { className: look, style: `color: ${colour}; opacity: ${Math.max(stroke.opacity, 0.5)}` }, ...children);
}

class Chart {
  constructor({ timed, wide, closable, logarithmic }) {
    this.timed = timed;
    this.plot = Bokeh.Plotting.figure({
      tools: [],
      toolbar_location: null,
      sizing_mode: "stretch_both",
      x_range: new Bokeh.Range1d(),
      y_range: new Bokeh.Range1d(),
      x_axis_type: logarithmic ? "log" : "linear",
      min_border_left: 46,
      min_border_right: 12,
      min_border_top: 5,
      min_border_bottom: 0,
      outline_line_color: null,
      lod_threshold: null,
    });
    for (const axis of [...this.plot.xaxes, ...this.plot.yaxes]) {
      axis.setv({ major_label_text_font_size: "10.5px", minor_tick_line_color: null, major_tick_in: 0, major_tick_out: 3 });
      axis.setv({ axis_line_color: "#8a949c", major_tick_line_color: "#8a949c" });
      axis.formatter = new Bokeh.BasicTickFormatter({ power_limit_high: 6, power_limit_low: -5 });
    }
    this.plot.yaxes[0].ticker.desired_num_ticks = 4;
    for (const grid of this.plot.grids) grid.grid_line_color = "#edf0f2";
    this.addMarks();
    this.curves = [];
    this.title = make("b");
    this.legend = make("span", { className: "legend" });
    this.across = make("div", { className: "across" });
    this.cursor = make("div", { className: "cursor", hidden: true });
    this.holder = make("div", { className: "plot" }, this.cursor);
    const heading = make("figcaption", {}, this.title, this.legend);
    if (closable) {
      heading.append(make("button", { title: "Close this chart", onclick: () => listener.closed(this.chart) }, "×"));
    }
    this.element = make("figure", { className: wide ? "wide" : "" }, heading, this.holder, this.across);
    this.follow();
  }

  addMarks() {
    const source = (...columns) => new Bokeh.ColumnDataSource({ data: Object.fromEntries(columns.map((c) => [c, []])) });
    const [x, x1, colour, text] = ["x", "x1", "colour", "text"].map((field) => ({ field }));
    [this.bands, this.rules, this.labels] = [source("x", "x1", "colour"), source("x", "colour", "dashes"), source("x", "y", "text")];
    this.add(new Bokeh.VStrip({ x0: x, x1, fill_color: colour, line_color: null }), this.bands);
    this.add(new Bokeh.VSpan({ x, line_color: colour, line_dash: { field: "dashes" } }), this.rules);
    const lettering = { text_font_size: "10px", text_color: "#5c6770", text_baseline: "top", x_offset: 2 };
    this.add(new Bokeh.Text({ x, y: { field: "y" }, text, ...lettering }), this.labels);
  }

  // The overlay is a canvas of its own, so new curves do not have the axes painted again.
  add(glyph, source) {
    return this.plot.add_glyph(glyph, source, { level: "overlay" });
  }

  // A chart that is scrolled out of sight waits with its curves until it comes back, or until the changes pause.
  async offer(chart, now = !this.away) {
    clearTimeout(this.later);
    this.waiting = now ? null : chart;
    if (now) await this.draw(chart);
    else this.later = setTimeout(() => this.offer(chart, true), PAUSE_MS);
  }

  async draw(chart) {
    const afresh = chart.title !== this.chart?.title || chart.across.text !== this.chart?.across.text;
    const same = chart.lines.map(({ x, y }, at) => x === this.chart?.lines[at]?.x && y === this.chart.lines[at].y);
    this.lines = chart.lines.map((line, at) => {
      const { x, y } = same[at] ? this.lines[at] : { x: unpack(line.x), y: unpack(line.y) };
      return { ...line, x, y };
    });
    this.chart = chart;
    const look = JSON.stringify([chart.title, chart.lines.map((line) => [line.label, line.stroke, line.colour])]);
    if (look !== this.look) this.restyle(look);
    tell(this.across, chart.timed ? "" : chart.across.text);
    if (!this.shown) {
      this.frame();
      this.view = await (this.shown = Bokeh.Plotting.show(this.plot, this.holder));
      this.watcher = new ResizeObserver(() => chart.toScale && requestAnimationFrame(() => this.frame()));
      this.watcher.observe(this.holder);
      this.lookout = new IntersectionObserver((entries) => {
        this.away = !entries.at(-1).isIntersecting;
        if (this.waiting) this.offer(this.waiting);
      });
      this.lookout.observe(this.element);
    }
    this.frame(afresh);
    await this.view.ready;
  }

  restyle(look) {
    const { chart, plot } = this;
    this.look = look;
    plot.renderers = plot.renderers.filter((renderer) => !this.curves.includes(renderer));
    this.curves = this.lines.map(({ stroke, colour }) => {
      const common = { x: { field: "x" }, y: { field: "y" }, line_color: colour };
      const glyph = stroke.marker
        ? new Bokeh.Scatter({ ...common, fill_color: colour, ...(stroke.marker === "x" ? { marker: "x", size: 8, line_width: 2 } : { size: stroke.marker_size }) })
        : new Bokeh.Line({ ...common, line_width: 1.2 * stroke.width, line_alpha: stroke.opacity, line_dash: stroke.dashes });
      return this.add(glyph, new Bokeh.ColumnDataSource({ data: { x: [], y: [] } }));
    });
    this.title.textContent = chart.title;
    const named = this.lines.filter(({ label }) => label && label !== chart.name);
    // In a crowded legend, the elements' names are enough where all show the same signal.
    const alike = chart.timed && named.length > 2 && new Set(named.map(({ label }) => label.split(".")[1])).size === 1;
    const key = (line) => make("span", {}, coloured("i", line), alike ? line.label.split(".")[0] : line.label);
    this.legend.replaceChildren(...named.map(key));
  }

  // Set both axes, and give Bokeh what lies between their ends.
  frame(afresh = true) {
    const { x_range: across, y_range: up } = this.plot;
    const lines = this.lines.map((line) => (this.timed ? cut(line, time.start, time.end) : line));
    lines.forEach(({ x, y }, at) => {
      const source = this.curves[at].data_source;
      if (source.data.x !== x || source.data.y !== y) source.data = { x, y };
    });
    if (this.timed) {
      across.setv({ start: time.start, end: time.end });
      steady(up, extent(lines, "y", this.chart.up.smallest_span), 0.14, afresh);
    } else if (this.chart.toScale) {
      const spans = [this.chart.across, this.chart.up].map(({ low, high }) => [low, high]);
      const sizes = [this.holder.clientWidth - 58, this.holder.clientHeight - 28].map((size) => Math.max(size, 1));
      const perPixel = Math.max(...spans.map(([low, high], at) => (high - low) / sizes[at]));
      [across, up].forEach((range, at) => {
        const [middle, half] = [(spans[at][0] + spans[at][1]) / 2, (perPixel * sizes[at]) / 2];
        range.setv({ start: middle - half, end: middle + half });
      });
    } else {
      across.setv({ start: this.chart.across.low, end: this.chart.across.high });
      steady(up, [this.chart.up.low, this.chart.up.high], 0, afresh);
    }
    this.mark(across, up);
  }

  mark(across, up) {
    const marks = this.chart.marks.filter(({ x }) => x >= across.start && x <= across.end);
    const rules = marks.map(({ x, colour, stroke }) => [x, colour, stroke.dashes.length ? "dashed" : "solid"]);
    const labels = marks.filter(({ label }) => label).map(({ x, label }) => [x, up.start + 0.13 * (up.end - up.start), label]);
    const seen = this.chart.bands
      .map((band) => ({ ...band, start: Math.max(band.start, across.start), end: Math.min(band.end, across.end) }))
      .filter((band) => band.end > band.start);
    const wide = seen.filter((band) => !this.timed || band.end - band.start > (across.end - across.start) / 16);
    labels.push(...wide.map((band) => [band.start, up.end, band.label]));
    const bands = seen.map(({ start, end, colour, opacity }) => [start, end, colour + Math.round(255 * opacity).toString(16).padStart(2, "0")]);
    for (const [source, rows] of [[this.rules, rules], [this.labels, labels], [this.bands, bands]]) {
      source.data = Object.fromEntries(Object.keys(source.data).map((name, at) => [name, rows.map((row) => row[at])]));
    }
  }

  // One cursor goes through all charts on an axis. It is HTML, so that no curve is drawn again for it.
  follow() {
    const at = (event) => this.view.frame.x_scale.invert(event.clientX - this.holder.getBoundingClientRect().left);
    const each = (act) => charts.forEach((chart) => chart.view && act(chart));
    const on = (name, act, options) => this.holder.addEventListener(name, (event) => this.view && act(event), options);
    let from = null;
    on("pointermove", (event) => !this.chart.toScale && each((chart) => chart.chart.across.text === this.chart.across.text && chart.point(at(event), from)));
    on("pointerleave", () => each((chart) => chart.point(null)));
    if (!this.timed) return;
    on("pointerdown", (event) => {
      from = at(event);
      this.holder.setPointerCapture(event.pointerId);
    });
    on("pointerup", (event) => {
      const ends = [from ?? at(event), at(event)].sort((a, b) => a - b);
      from = null;
      each((chart) => chart.point(null));
      if (ends[1] - ends[0] > (time.end - time.start) / 80) zoom(Math.max(ends[0], time.start), Math.min(ends[1], time.end));
    });
    on("dblclick", () => zoom(0, Infinity));
    const wheel = (event) => {
      const [here, width] = [at(event), time.end - time.start];
      if (event.ctrlKey || event.metaKey) {
        const factor = Math.exp(Math.max(-0.3, Math.min(event.deltaY / 100, 0.3)));
        zoom(here + (time.start - here) * factor, here + (time.end - here) * factor);
      } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        const shift = ((event.deltaX || event.deltaY) / 800) * width;
        zoom(time.start + shift, time.end + shift);
      } else return;
      event.preventDefault();
    };
    on("wheel", wheel, { passive: false });
  }

  point(x, from = null) {
    const { x_range: range } = this.plot;
    const inside = x !== null && x >= range.start && x <= range.end;
    this.cursor.hidden = !inside;
    if (!inside) return;
    const values = this.lines.flatMap((line) => {
      const after = line.x.findIndex((value) => value >= x);
      if (after < 1 || line.stroke.marker) return [];
      const share = (x - line.x[after - 1]) / (line.x[after] - line.x[after - 1]);
      const value = line.y[after - 1] + share * (line.y[after] - line.y[after - 1]);
      const tiny = Math.abs(value) < 1e-6 * (this.plot.y_range.end - this.plot.y_range.start);
      return [coloured("span", line, number(tiny ? 0 : value))];
    });
    const place = make("span", { className: "place" }, this.timed ? `${number(x, 5)} s` : `at ${number(x)}`);
    const [left, right] = [x, from ?? x].map((value) => this.view.frame.x_scale.compute(value)).sort((a, b) => a - b);
    Object.assign(this.cursor.style, { left: `${left}px`, width: `${right - left}px` });
    this.cursor.classList.toggle("late", x > range.start + 0.7 * (range.end - range.start));
    this.cursor.replaceChildren(make("div", {}, place, ...values));
  }

  remove() {
    clearTimeout(this.later);
    this.watcher?.disconnect();
    this.lookout?.disconnect();
    const owner = this.plot.document;
    owner?.clear();
    if (owner) Bokeh.documents.splice(Bokeh.documents.indexOf(owner), 1);
  }
}
