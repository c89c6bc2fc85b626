// The tables on the page, and the data of each figure as CSV.
const FLOWS = ["births", "deaths", "net_migration", "adjustment"];
const LEVELS = [0.025, 0.1, 0.5, 0.9, 0.975];

// A heading is a text, or a text and its unit, or a function that fills the cell.
function fillTable(holder, head, rows) {
  const table = emptied(holder.querySelector("table"));
  const heading = (row, content, scope) => {
    const cell = add(row, "th", { scope });
    if (typeof content === "function") return content(cell);
    const [text, unit] = [content].flat();
    cell.textContent = `${text} `;
    return add(cell, "small", {}, unit ?? "");
  };
  const top = add(add(table, "thead"), "tr"), body = add(table, "tbody");
  for (const content of head) heading(top, content, "col");
  for (const [key, content, ...cells] of rows) {
    const row = add(body, "tr", { "data-row": key });
    heading(row, content, "row");
    for (const text of cells) add(row, "td", {}, text);
  }
}

function showComparison() {
  const { run: chosen, year } = state;
  const figure = caption("comparison", say("comparison", { year }), [placeLabel()], say("comparison_note", { year }));
  const row = (name) => [name, [indicator(name).label, indicator(name).unit], written(name, valueOf(name, chosen.base)),
    ...runs.map((run) => written(name, name === "population" ? details(run)?.population[year - run.base] : valueOf(name, year, run)))];
  const summed = FLOWS.filter((name) => name !== "adjustment" || runsHere().some((run) => details(run).sums[name].some(Boolean)));
  const sum = (name) => [name, [words[name], words.summed], "",
    ...runs.map((run) => number(details(run)?.sums[name][year - run.base - 1], 0, FLOWS.indexOf(name) > 1))];
  const [population, ...others] = indicators.map(({ name }) => row(name));
  const bases = runs.some((run) => run.base !== chosen.base) ? [["base", words.base, "", ...runs.map((run) => run.base)]] : [];
  const bands = runs.some((run) => quantilesOf("population", run)) ? [0, 4].map((level) => [
    `quantile-${LEVELS[level]}`, [words.band_95, level ? words.upper : words.lower], "",
    ...runs.map((run) => number(quantilesOf("population", run)?.[level][run.years.indexOf(year)])),
  ]) : [];
  fillTable(figure, [words.indicator, [chosen.base, words.at_base], ...runs.map((run) => [year, run.name])],
    [...bases, population, ...bands, ...summed.map(sum), ...others]);
}

function showListing() {
  if (!byId("listing")) return;
  const { run, year } = state, holder = caption("listing", say("all_zones", { year }), [runLabel()], "");
  if (!holder.open) return;
  const names = [...new Set(["population", "growth", "natural_growth", "migratory_growth", "share_65_plus", mapped().name])].filter(indicator);
  const columns = [["population", run.base], ...names.map((name) => [name, year])];
  const link = (place) => (cell) => add(cell, "button", { type: "button" }, places[place].label).addEventListener("click", () => {
    choose(place);
    byId("zone").focus({ preventScroll: true });
    byId("place").scrollIntoView();
  });
  fillTable(holder, [words.zone, ...columns.map(([name, when]) => [
    indicator(name).label, AVERAGES.includes(name) ? `${indicator(name).unit}, ${run.base}–${year}` : `${indicator(name).unit}, ${when}`,
  ])], places.map(({ code, label }, place) => [
    code, opens.has(place) ? link(place) : label, ...columns.map(([name, when]) => written(name, valueOf(name, when, run, place))),
  ]));
}

const asShown = (name, value) => (known(value) ? Number(value.toFixed(indicator(name).decimals)) : null);

// Each gives its columns after `run` and `zone`, then its rows for one run and place.
const allIndicators = [["year", ...indicators.map(({ name }) => name)], (run, place) => (
  run.years.map((year) => [year, ...indicators.map(({ name }) => asShown(name, valueOf(name, year, run, place)))])
)];
function withQuantiles(name, pairs) {
  const levels = runs.some((run) => quantilesOf(name, run)) ? LEVELS : [];
  return [["year", name, ...levels.map((level) => `quantile_${level}`)], (run) => pairs(run).map(([year, value]) => [
    year, ...[value, ...levels.map((_, level) => quantilesOf(name, run)?.[level][run.years.indexOf(year)])].map((each) => asShown(name, each)),
  ])];
}
const TABLES = {
  zones: () => allIndicators,
  listing: () => allIndicators,
  comparison: () => allIndicators,
  pyramid: () => [["year", "sex", "age", "population"], (run) => pyramidsOf(run).flatMap((pyramid, rank) => (
    pyramid.flatMap((counts, sex) => counts.map((count, group) => [run.years[rank], "FM"[sex], run.ages.length < AGES ? run.ageLabels[group] : group, count]))
  ))],
  population: () => withQuantiles("population", (run) => details(run).population.map((count, rank) => [run.base + rank, count])),
  components: () => [["year", "population", ...FLOWS], (run) => details(run).flows.births.map((_, rank) => (
    [run.base + rank, details(run).population[rank], ...FLOWS.map((name) => details(run).flows[name][rank])]
  ))],
  profile: () => [["series", "sex", "age", "net_migration_per_100"], (run) => Object.entries(details(run).profiles).flatMap(
    ([name, sexes]) => sexes.flatMap((rates, sex) => rates.map((rate, age) => [name, ["F", "M", "total"][sex], age, rate])),
  )],
  path: ({ name } = indicators[byId("followed").value]) => (
    withQuantiles(name, (run) => run.years.map((year) => [year, valueOf(name, year, run)]))
  ),
};

// As `omphale export` writes it: what a spreadsheet would take for a formula gets an apostrophe.
function csv(rows) {
  const separator = lang === "fr" ? ";" : ",";
  const cell = (value) => {
    if (typeof value !== "string") return lang === "fr" ? String(value ?? "").replace(".", ",") : value ?? "";
    const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
    return text.includes(separator) || /["\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return (lang === "fr" ? "\ufeff" : "") + rows.map((row) => `${row.map(cell).join(separator)}\n`).join("");
}

function download(figure) {
  const [columns, rowsOf] = TABLES[figure](), isAll = figure === "zones" || figure === "listing";
  const keyed = (name, place) => (row) => [name, places[place].code, places[place].name, ...row];
  const rows = (isAll ? range(0, places.length) : [state.place]).flatMap((place) => (
    runs.filter((run) => known(valueOf("population", run.base, run, place))).flatMap((run) => rowsOf(run, place).map(keyed(run.name, place)))
  ));
  if (figure === "population") {
    const past = data.pastYears.map((year, rank) => columns.map((_, at) => [year, data.past[state.place][rank]][at]));
    rows.unshift(...past.filter((row) => known(row[1])).map(keyed("observed", state.place)));
  }
  const table = [["run", "zone", "name", ...columns], ...rows];
  if (data.synthetic) table.forEach((row, rank) => row.push(rank ? "true" : "synthetic"));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([csv(table)], { type: "text/csv;charset=utf-8" }));
  link.download = `${isAll ? "zones" : `${figure}-${places[state.place].code.replace(/[^\w-]+/g, "-")}`}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
