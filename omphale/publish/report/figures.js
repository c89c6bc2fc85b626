// The key figures and the charts of the chosen place.
const placeLabel = () => places[state.place].label;
const runLabel = () => say("run", [state.run.name]);
const runLine = (run) => ({ label: run.name, colour: run.colour, dash: DASHES[runs.indexOf(run)], thin: run !== state.run });
const runsHere = () => runs.filter((run) => details(run));

function showSummary() {
  const { run, year } = state, { base } = run, people = details().population;
  const [first, last] = [people[0], people[year - base]];
  const facts = { run: run.name, base, year, first: number(first), last: number(last) };
  const bands = quantilesOf("population"), rank = run.years.indexOf(year);
  const sentences = [say(year === base ? "lead_base" : bands ? "lead_mean" : "lead", { ...facts, change: number(100 * (last / first - 1), 1, true) })];
  if (bands && year > base) sentences.push(say("lead_range", { year, low: number(bands[0][rank]), high: number(bands[4][rank]) }));
  if (year > base && known(valueOf("share_65_plus"))) {
    const [was, old] = [base, year].map((when) => written("share_65_plus", valueOf("share_65_plus", when)));
    sentences.push(say("lead_old", { base, old, was }));
  }
  if (byId("place").textContent !== placeLabel()) byId("place").textContent = placeLabel();
  byId("lead").textContent = sentences.join(" ");

  const wanted = ["population", "growth", "probability_of_decline", ...data.asked, "share_65_plus", "share_under_20", "mean_age"];
  const list = emptied(byId("key-figures"));
  for (const name of [...new Set(wanted)].filter((each) => indicator(each) && valuesOf(each)).slice(0, 5)) {
    const card = add(list, "div", { "data-indicator": name });
    const { label, unit } = indicator(name), isPeriod = AVERAGES.includes(name) || name === "probability_of_decline";
    add(card, "dt", {}, isPeriod ? label : say("dated", { label, year }));
    add(card, "dd", { class: "value" }, written(name, valueOf(name)));
    add(card, "dd", { class: "unit" }, unit);
    if (year > base) {
      add(card, "dd", {}, isPeriod ? say("since", facts) : say("in_year", { value: written(name, valueOf(name, base)), year: base }));
    }
  }
}

function showPyramid() {
  const { run, year } = state, all = pyramidsOf(), [start, now] = [all[0], all[run.years.indexOf(year)]];
  const years = year === run.base ? year : say("and", { first: run.base, last: year });
  const note = run.ages.length < AGES ? words.grouped_note : words.pyramid_note;
  const figure = caption("pyramid", say("pyramid", { years }), [placeLabel(), runLabel()], note);
  const edges = [...run.ages, AGES], byYear = (counts) => counts.map((count, group) => count / (edges[group + 1] - edges[group]));
  const sides = [{ sex: 1, sign: -1, label: words.M, colour: "#7fa6d4" }, { sex: 0, sign: 1, label: words.F, colour: "#efb084" }];
  legend(figure, [
    ...sides.map(({ label, colour }) => ({ label: `${label}, ${year}`, colour, kind: "bars" })),
    { label: String(run.base), colour: INK, thin: true },
  ]);
  const { svg, width, height, pointAt } = canvas(figure, (wide) => Math.max(340, (byId("map") ? 1.08 : 0.85) * wide));
  // One scale for all years, so that the slider shows growth and decline.
  const columns = ticks(0, Math.max(...all.map((pyramid) => Math.max(...pyramid.flatMap(byYear)))), width < 450 ? 4 : 5);
  const format = axisFormat(columns), middle = width / 2, foot = height - 36;
  const reach = scale(0, columns.values.at(-1), 16, middle - 22), y = scale(0, AGES, foot, 20);
  const crowded = reach(columns.step) - reach(0) < 8 * format.write(columns.values.at(-1)).length;
  for (const { sex, sign, label, colour } of sides) {
    const x = (value) => middle + sign * reach(value);
    columns.values.forEach((value, rank) => {
      add(svg, "path", { d: `M${x(value)} 20V${foot + 4}`, stroke: GRID });
      if (!crowded || rank % 2 === 0) add(svg, "text", { x: x(value), y: foot + 17, "text-anchor": "middle" }, format.write(value));
    });
    const steps = (counts) => byYear(counts).flatMap((count, group) => [[x(count), y(edges[group])], [x(count), y(edges[group + 1])]]);
    add(svg, "path", { d: `${pathOf([[x(0), y(0)], ...steps(now[sex]), [x(0), y(AGES)]])}z`, fill: colour });
    add(svg, "path", { d: pathOf(steps(start[sex])), fill: "none", stroke: INK, "stroke-width": 1.2 });
    add(svg, "text", { x: middle + sign * middle / 2, y: 12, "text-anchor": "middle", class: "strong" }, label);
  }
  for (let age = 0; age < AGES; age += 10) add(svg, "text", { x: middle, y: y(age + 0.5) + 3, "text-anchor": "middle" }, age);
  add(svg, "text", { x: middle, y: 12, "text-anchor": "middle" }, words.age);
  add(svg, "text", { x: middle, y: height - 3, "text-anchor": "middle" }, format.name);
  onPointing(svg, (event) => {
    const age = Math.floor(scale(foot, 20, 0, AGES)(pointAt(event).y));
    if (age < 0 || age >= AGES) return undefined;
    const group = run.ages.findLastIndex((first) => first <= age);
    const count = (pyramid, sex, when) => say("in_year", { value: number(pyramid[sex][group], details().decimals), year: when });
    return [`${words.age} ${run.ageLabels[group]}`,
      ...sides.map(({ sex, label }) => `${label} · ${count(now, sex, year)} · ${count(start, sex, run.base)}`)];
  });
}

// The intervals of the chosen run if it is a simulation, or else of the first that is.
function fan(name) {
  const run = [state.run, ...runs].find((each) => quantilesOf(name, each));
  if (!run) return [];
  const levels = quantilesOf(name, run), band = { kind: "band", x: run.years, colour: run.colour };
  const label = (text) => (runs.length > 1 ? `${text} (${run.name})` : text);
  return [
    { ...band, label: label(words.band_80), y: levels[1], top: levels[3], opacity: 0.22, key: 0.33 },
    { ...band, label: label(words.band_95), y: levels[0], top: levels[4], opacity: 0.14 },
  ];
}

function showPopulation() {
  const bands = fan("population"), note = `${words.population_note} ${bands.length ? words.means : ""}`;
  chart(caption("population", words.population, [placeLabel()], note), [
    { label: words.observed, colour: INK, x: data.pastYears, y: data.past[state.place] },
    ...runsHere().map((run) => ({ ...runLine(run), x: range(run.base, run.horizon - run.base + 1), y: details(run).population })),
    ...bands,
  ], { mark: state.year, write: number });
}

function showComponents() {
  const { run } = state, { flows, decimals } = details(), x = range(run.base, run.horizon - run.base);
  const series = (name, style) => ({ label: words[name], x, y: flows[name], ...style });
  chart(caption("components", words.components, [placeLabel(), runLabel()], words.components_note), [
    series("births", { colour: "#1f4e8c" }),
    series("deaths", { colour: "#d55e00", dash: DASHES[1] }),
    series("net_migration", { colour: "#009e73", kind: "bars", opacity: 0.55 }),
    ...(flows.adjustment.some(Boolean) ? [series("adjustment", { colour: GREY, kind: "dots" })] : []),
  ], { zero: true, mark: state.year, write: (value) => number(value, decimals) });
}

function showProfile() {
  const { period, base } = state.run, sex = byId("sex");
  const title = say("profile", { years: period ? period.join("–") : base });
  const scope = [placeLabel(), sex.selectedOptions[0].text, runs.length > 1 && runLabel()];
  const series = Object.entries(details().profiles).map(([name, rates]) => ({
    label: words[name], x: range(0, rates[0].length), y: rates[sex.value],
    ...(name === "raw" ? { kind: "dots", colour: "#d55e00" } : { colour: "#1f4e8c" }),
  }));
  chart(caption("profile", title, scope, period ? words.profile_note : words.projected_note), series, {
    unit: words.profile_unit, zero: true, across: words.age, write: (value) => number(value, 3, true),
  });
}

function showPath() {
  const { name, label, unit, signed } = indicators[byId("followed").value], bands = fan(name);
  const title = AVERAGES.includes(name) ? say("average_since", { label }) : label;
  const series = runsHere().map((run) => ({ ...runLine(run), x: run.years, y: valuesOf(name, run) ?? [] }));
  const isCount = indicator(name).decimals === 0 && name !== "probability_of_decline";
  chart(caption("path", title, [placeLabel()], bands.length ? words.means : ""), [...series, ...bands], {
    unit: isCount && unit === indicator("population").unit ? "" : capital(unit),
    zero: signed, mark: state.year, write: (value) => written(name, value),
  });
}

// What each run's hypotheses come to in the chosen place.
function showFacts() {
  document.querySelectorAll("#hypotheses article").forEach((article, rank) => {
    const run = runs[rank], { base, horizon: year } = run;
    const ends = (name) => [base, year].map((when) => written(name, valueOf(name, when, run)));
    const [[first, last], [f0, f1], [m0, m1]] = ["tfr", "life_expectancy_f", "life_expectancy_m"].map(ends);
    const mean = number(details(run)?.sums.net_migration.at(-1) / (year - base), 0, true);
    const facts = { place: placeLabel(), base, year, first, last, f0, f1, m0, m1, mean };
    for (const topic of article.querySelectorAll("[data-topic]")) {
      const key = `fact_${topic.dataset.topic}`;
      const isKnown = key === "fact_migration" ? details(run) : known(valueOf("tfr", base, run));
      topic.querySelector("em").textContent = isKnown && words[key] ? say(key, facts) : "";
    }
  });
}
