// Axes, lines and legends in SVG. A chart is drawn at its real width, so its text keeps its size.
const INK = "#1b2430", GREY = "#55606e", GRID = "#e3e6ea";
const DASHES = [null, "7 3", "2 3", "9 3 2 3", "12 4", "4 4", "1 4", "7 3 2 3 2 3"];
const PRINTED_WIDTH = 400;

function canvas(figure, height) {
  const holder = emptied(figure.querySelector(".plot"));
  const width = state.printing ? PRINTED_WIDTH : Math.max(280, holder.clientWidth);
  const tall = Math.round(height(width));
  const svg = add(holder, "svg", {
    viewBox: `0 0 ${width} ${tall}`, role: "img", "aria-labelledby": `${figure.id}-title`,
  });
  const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  return { svg, width, height: tall, pointAt };
}

const scale = (low, high, start, end) => (value) => start + ((value - low) / (high - low || 1)) * (end - start);

// Round values from under `low` to over `high`, in at most about `count` steps.
function ticks(low, high, count) {
  if (low === high) [low, high] = [low - (low ? Math.abs(low) / 20 : 0), high + (Math.abs(high) / 20 || 1)];
  const least = (high - low) / count, power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= least);
  const first = Math.floor(low / step + 1e-9), last = Math.ceil(high / step - 1e-9);
  return { step, values: range(first, last - first + 1).map((rank) => rank * step) };
}

// How to write an axis: counts of people go in thousands or millions.
function axisFormat({ step, values }, unit) {
  const largest = Math.max(...values.map(Math.abs));
  const [size, name] = unit ? [1, unit]
    : largest >= 2e6 ? [1e6, words.millions] : largest >= 2e4 ? [1e3, words.thousands] : [1, words.people];
  const decimals = Math.max(0, Math.ceil(-Math.log10(step / size) - 1e-9));
  return { name, write: (value) => number(value / size, decimals) };
}

const pathOf = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
const stroke = ({ colour, dash, thin }) => ({
  fill: "none", stroke: colour, "stroke-width": thin ? 1.5 : 2.4, "stroke-dasharray": dash, "stroke-linejoin": "round",
});

function legend(figure, entries) {
  const list = emptied(figure.querySelector(".legend"));
  for (const entry of entries) {
    const item = add(list, "li"), key = add(item, "svg", { viewBox: "0 0 24 12", "aria-hidden": true });
    if (entry.kind === "dots") add(key, "circle", { cx: 12, cy: 6, r: 2.5, fill: entry.colour });
    else if (!entry.kind) add(key, "path", { d: "M0 6H24", ...stroke(entry) });
    else add(key, "rect", { width: 24, height: 12, fill: entry.colour, "fill-opacity": entry.key ?? entry.opacity, stroke: "#0004" });
    add(item, "span", {}, entry.label);
  }
}

// A series has `x` and `y`, and a `kind`: a line by default, or "dots", "bars", or "band" up to `top`.
function drawSeries(svg, series, x, y) {
  const points = (values) => series.x.flatMap((at, rank) => (known(values[rank]) ? [[x(at), y(values[rank])]] : []));
  const line = points(series.y), fill = { fill: series.colour, "fill-opacity": series.opacity };
  if (!line.length) return;
  if (series.kind === "band") {
    add(svg, "path", { d: `${pathOf([...line, ...points(series.top).reverse()])}z`, ...fill });
  } else if (series.kind === "bars") {
    const half = 0.4 * (x(1) - x(0));
    add(svg, "path", { d: line.map(([at, top]) => `M${at - half} ${y(0)}V${top}h${2 * half}V${y(0)}z`).join(""), ...fill });
  } else if (series.kind === "dots" || line.length === 1) {
    for (const [cx, cy] of line) add(svg, "circle", { cx, cy, r: line.length > 1 ? Math.min(2, 0.4 * (x(1) - x(0))) : 3, ...fill });
  } else {
    add(svg, "path", { d: pathOf(line), ...stroke(series) });
  }
}

function chart(figure, series, { unit, zero, mark, write, across = "" }) {
  series = series.filter((each) => each.y.some(known));
  legend(figure, series);
  const { svg, width, height, pointAt } = canvas(figure, (wide) => (state.printing ? 400 : Math.max(250, 0.56 * wide)));
  if (!series.length) return void add(svg, "text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, words.no_data);
  const all = series.flatMap((each) => [...each.y, ...(each.top ?? [])]).filter(known).concat(zero ? [0] : []);
  const xs = [...new Set(series.flatMap((each) => each.x.filter((_, rank) => known(each.y[rank]))))];
  const rows = ticks(Math.min(...all), Math.max(...all), 6), format = axisFormat(rows, unit);
  const left = 10 + 7 * Math.max(...rows.values.map((value) => format.write(value).length));
  const foot = height - (across ? 36 : 22), pad = series.some((each) => each.kind === "bars") ? 0.6 : 0;
  const [first, last] = [Math.min(...xs) - pad, Math.max(...xs) + pad];
  const x = scale(first, last, left, width - 16), y = scale(rows.values[0], rows.values.at(-1), foot, 26);

  add(svg, "text", { x: 0, y: 12 }, format.name);
  for (const value of rows.values) {
    add(svg, "path", { d: `M${left} ${y(value)}H${width - 16}`, stroke: value === 0 ? GREY : GRID });
    add(svg, "text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, format.write(value));
  }
  for (const value of ticks(first, last, Math.min(10, width / 44)).values) {
    if (value < first || value > last || Math.abs(value - Math.round(value)) > 1e-6) continue;
    add(svg, "path", { d: `M${x(value)} ${foot}v4`, stroke: GREY });
    add(svg, "text", { x: x(value), y: foot + 17, "text-anchor": "middle" }, Math.round(value));
  }
  add(svg, "text", { x: (left + width - 16) / 2, y: height - 3, "text-anchor": "middle" }, across);
  if (xs.includes(mark)) add(svg, "path", { d: `M${x(mark)} 22V${foot}`, stroke: GREY, "stroke-dasharray": "2 3" });
  for (const kind of ["band", "bars", undefined, "dots"]) {
    for (const each of series) if (each.kind === kind) drawSeries(svg, each, x, y);
  }
  onPointing(svg, (event) => {
    const gap = (at) => Math.abs(x(at) - pointAt(event).x);
    const at = xs.reduce((best, each) => (gap(each) < gap(best) ? each : best));
    return [`${across} ${at}`.trim(), ...series.flatMap(({ label, x: years, y: values, top }) => {
      const rank = years.indexOf(at);
      if (!known(values[rank])) return [];
      return `${label}${lang === "fr" ? "\u00a0" : ""}: ${write(values[rank])}${top ? ` – ${write(top[rank])}` : ""}`;
    })];
  });
}
