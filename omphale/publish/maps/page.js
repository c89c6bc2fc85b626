"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const slider = byId("year"), picker = byId("zone"), tooltip = byId("tooltip");
const indexOf = new Map(data.zones.map(([code], index) => [code, index]));
const paths = new Map([...byId("zones").children].map((path) => [indexOf.get(path.dataset.zone), path]));
const format = new Intl.NumberFormat(document.documentElement.lang, {
  minimumFractionDigits: data.decimals,
  maximumFractionDigits: data.decimals,
  signDisplay: data.signed ? "exceptZero" : "auto",
});

const frame = () => data.frames[slider.value];

function nameOf(index) {
  const [code, name] = data.zones[index];
  return name === code ? code : `${name} (${code})`;
}

function valueOf(index) {
  const value = frame().values[index];
  return value === null ? data.noData : format.format(value + 0).replace("-", "−");
}

function trace(id, index) {
  byId(id).setAttribute("d", paths.get(index)?.getAttribute("d") ?? "");
}

function showChosen() {
  const index = picker.value === "" ? undefined : Number(picker.value);
  byId("name").textContent = index === undefined ? "" : nameOf(index);
  byId("value").textContent = index === undefined ? "" : valueOf(index);
  trace("chosen", index);
}

function showTable() {
  if (!byId("table").open) return;
  const body = document.createElement("tbody");
  data.zones.forEach(([code, name], index) => {
    const row = body.appendChild(document.createElement("tr"));
    for (const text of [code, name, valueOf(index)]) row.insertCell().textContent = text;
  });
  byId("table").querySelector("tbody").replaceWith(body);
}

function showYear() {
  const { year, title, total, notes, classes } = frame();
  document.title = byId("title").textContent = title;
  byId("shown-year").textContent = year;
  byId("total").textContent = total;
  byId("notes").textContent = notes;
  slider.setAttribute("aria-valuetext", year);
  for (const [index, path] of paths) {
    path.setAttribute("fill", data.colours[classes[index]] ?? "url(#hatch)");
    path.style.stroke = data.borders[classes[index]] ?? "";
  }
  byId("no-data").hidden = [...paths.keys()].every((index) => classes[index] >= 0);
  tooltip.hidden = true;
  showChosen();
  showTable();
}

function point(event) {
  const index = event.type === "pointermove" ? indexOf.get(event.target.dataset.zone) : undefined;
  trace("pointed", index);
  tooltip.hidden = index === undefined;
  if (tooltip.hidden) return;
  tooltip.textContent = `${nameOf(index)}\n${valueOf(index)}`;
  const room = document.documentElement.clientWidth - tooltip.offsetWidth - 4;
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 12, room))}px`;
  tooltip.style.top = `${Math.max(0, event.clientY - tooltip.offsetHeight - 8)}px`;
}

data.zones.forEach((_, index) => picker.append(new Option(nameOf(index), index)));
slider.addEventListener("input", showYear);
picker.addEventListener("change", showChosen);
byId("table").addEventListener("toggle", showTable);
byId("map").addEventListener("pointermove", point);
byId("map").addEventListener("pointerleave", point);
byId("zones").addEventListener("click", (event) => {
  picker.value = indexOf.get(event.target.dataset.zone);
  showChosen();
});
showYear();
