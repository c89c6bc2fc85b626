// All the zones at a glance: a map, or a ranking where they have no outlines.
const MOST_RANKED = 16, MOST_LISTED = 12;
const zonePlaces = range(0, data.total ?? places.length);
const shapes = new Map([...document.querySelectorAll("#shapes [data-place]")].map((path) => [Number(path.dataset.place), path]));
const opens = new Set(data.shown);
const mapped = () => indicators[byId("mapped").value];
const mappedValue = (place) => valueOf(mapped().name, state.year, state.run, place);

function showZones() {
  if (!byId("zones")) return;
  const { name, label, unit } = mapped(), { run, year } = state;
  const classes = run.classes[byId("mapped").value], column = run.years.indexOf(year);
  const rank = (place) => data.alphabet.indexOf(classes.ranks[place][column]);
  const valued = zonePlaces.filter((place) => known(mappedValue(place)));
  const form = AVERAGES.includes(name) ? "averaged" : name === "probability_of_decline" ? "period" : "dated";
  const title = say(year > run.base ? form : "dated", { label, year, base: run.base });
  const notes = byId("map") ? paintMap(classes, rank) : rankZones(valued, (place) => classes.colours[rank(place)]);
  const figure = caption("zones", title, [capital(unit), runLabel()], valued.length ? notes : say("too_early", { year }));
  if (opens.size > 2) add(figure.querySelector(".note"), "span", { class: "hint" }, ` ${words.click}`);
  const keys = classes.labels.map((text, each) => ({ label: text, colour: classes.colours[each], kind: "bars" }));
  if (valued.length < zonePlaces.length || data.others.length) keys.push({ label: words.no_data, colour: "url(#hatch)", kind: "bars" });
  legend(figure, byId("map") ? keys : []);
}

function paintMap(classes, rank) {
  const blank = [...data.others];
  for (const [place, path] of shapes) {
    path.setAttribute("fill", classes.colours[rank(place)] ?? "url(#hatch)");
    path.style.stroke = classes.borders[rank(place)] ?? "";
    if (!known(mappedValue(place))) blank.push(places[place].label);
  }
  byId("chosen").setAttribute("d", shapes.get(state.place)?.getAttribute("d") ?? "");
  const listed = blank.slice(0, MOST_LISTED).join(", ") + (blank.length > MOST_LISTED ? ` (+${blank.length - MOST_LISTED})` : "");
  return `${blank.length ? say("hatched", [listed]) : ""} ${data.mapNotes}`;
}

function rankZones(valued, colour) {
  const sorted = [...valued].sort((one, other) => mappedValue(other) - mappedValue(one));
  const count = MOST_RANKED / 2, isCut = sorted.length > MOST_RANKED;
  const kept = sorted.filter((place, rank) => rank < count || rank >= sorted.length - count || place === state.place);
  const values = kept.map(mappedValue), x = scale(Math.min(0, ...values), Math.max(0, ...values), 0, 100);
  const list = byId("ranking"), hadFocus = list.contains(document.activeElement);
  emptied(list);
  kept.forEach((place, rank) => {
    const isChosen = place === state.place, ends = [x(0), x(values[rank])];
    const row = add(add(list, "li"), "button", { type: "button", "aria-current": isChosen || null, disabled: opens.has(place) ? null : "" });
    add(row, "span", {}, places[place].label);
    add(add(row, "span"), "i", { style: `margin-left:${Math.min(...ends)}%;width:${Math.abs(ends[1] - ends[0])}%;background:${colour(place)}` });
    add(row, "b", {}, written(mapped().name, values[rank]));
    row.addEventListener("click", () => choose(place));
    if (isChosen && hadFocus) row.focus();
  });
  return isCut ? say("extremes", { count, all: number(sorted.length) }) : "";
}

if (byId("map")) {
  const placeAt = (event) => Number(event.target.dataset.place);
  for (const [place, path] of shapes) path.classList.toggle("open", opens.has(place));
  onPointing(byId("map"), (event) => {
    const place = placeAt(event), value = shapes.has(place) ? mappedValue(place) : undefined;
    if (value === undefined) return undefined;
    return [places[place].label, known(value) ? `${written(mapped().name, value)} ${mapped().unit}` : words.no_data];
  });
  byId("map").addEventListener("click", (event) => {
    const place = placeAt(event);
    if (opens.has(place)) choose(place === state.place ? data.total ?? place : place);
  });
}
