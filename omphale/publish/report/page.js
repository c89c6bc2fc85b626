// The controls, and the redrawing that follows any choice.
function showCharts() {
  for (const show of [showPyramid, showPopulation, showComponents, showProfile, showPath]) show();
}

// A run may lack the place, the year or the indicator: take the nearest thing that it has.
function settle() {
  if (!details()) state.run = runsHere()[0];
  const { run } = state, gap = (year) => Math.abs(year - state.year);
  state.year = run.years.reduce((best, year) => (gap(year) < gap(best) ? year : best));
  byId("zone").value = state.place;
  byId("run").value = runs.indexOf(run);
  for (const option of byId("run").options) option.disabled = !details(runs[option.value]);
  for (const option of byId("mapped")?.options ?? []) option.disabled = !run.values[option.value];
  if (byId("mapped")?.selectedOptions[0].disabled) byId("mapped").value = indicators.indexOf(indicator("growth"));
  byId("year").max = run.years.length - 1;
  byId("year").value = run.years.indexOf(state.year);
  byId("year").setAttribute("aria-valuetext", state.year);
  byId("shown-year").textContent = state.year;
}

function showAll() {
  settle();
  showTip();
  for (const show of [showSummary, showZones, showCharts, showComparison, showListing, showFacts]) show();
}

function choose(place) {
  state.place = place;
  showAll();
  if (location.protocol !== "about:") history.replaceState(null, "", `#zone=${encodeURIComponent(places[place].code)}`);
}

function followAddress() {
  const code = new URLSearchParams(location.hash.slice(1)).get("zone");
  state.place = data.shown.find((place) => places[place].code === code) ?? state.place;
  showAll();
}

function offer(id, options, first, onChange) {
  const select = byId(id);
  if (!select) return;
  for (const [value, text] of options) select.append(new Option(text, value));
  select.value = first;
  select.addEventListener("change", () => onChange(Number(select.value)));
}

const indicatorOptions = indicators.map(({ label }, rank) => [rank, label]);
const opening = (usual) => indicators.indexOf(indicator(data.asked[0] ?? usual) ?? indicator("growth"));
offer("zone", data.shown.map((place) => [place, places[place].label]), state.place, choose);
offer("run", runs.map(({ name }, rank) => [rank, name]), 0, (rank) => {
  state.run = runs[rank];
  showAll();
});
offer("mapped", indicatorOptions, opening("growth"), showAll);
offer("followed", indicatorOptions, opening("share_65_plus"), showPath);
offer("sex", [[2, words.both], [0, words.F], [1, words.M]], 2, showProfile);
byId("year").addEventListener("input", () => {
  state.year = state.run.years[byId("year").value];
  showAll();
});
byId("listing")?.addEventListener("toggle", showListing);
byId("print").addEventListener("click", () => print());
for (const button of document.querySelectorAll("[data-download]")) {
  button.addEventListener("click", () => download(button.dataset.download));
}
for (const [type, printing] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(type, () => {
    state.printing = printing;
    showCharts();
  });
}
addEventListener("resize", showCharts);
addEventListener("scroll", () => showTip());
addEventListener("keydown", (event) => event.key === "Escape" && showTip());
addEventListener("hashchange", followAddress);
followAddress();
