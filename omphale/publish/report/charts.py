"""The charts of one place, for notebooks and sheets. They are about the first run of a content."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from omphale.demography.conventions import AGES, Array
from omphale.publish.maps.wording import AVERAGES
from omphale.publish.report.content import Content, Course
from omphale.publish.style import GREY, INK, SERIES, Chart, localise, new_chart, styled

SEXES = ("F", "M", "both")  # as in `Course.profiles`
_FILLS = {"F": "#efb084", "M": "#7fa6d4"}
_DASHES: list[Any] = ["-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 2, 1, 2))]
_LEGEND_LETTERS, _ROW = 104, 15.0  # what a row of the legend holds, and its height in points


def pyramid(content: Content, place: int, year: int) -> Chart:
    """The pyramid of a stored year, with that of the base in outline."""
    course, words = content.courses[0], content.words
    edges = np.array([*course.ages, AGES])
    both = course.pyramids[place, [0, course.years.index(year)]] / np.diff(edges)
    unit, size = _unit(both, words)
    start, now = both / size
    years = words["and"].format(first=course.base, last=year) if year != course.base else year
    note = words["grouped_note" if len(course.ages) < AGES else "pyramid_note"]
    with styled():
        figure, axes = _chart(content, place, words["pyramid"].format(years=years), "", note, 6.4)
        for sex, sign in (("M", -1), ("F", 1)):
            row, shape = SEXES.index(sex), {"edges": edges, "orientation": "horizontal"}
            fill: dict[str, Any] = shape | {"color": _FILLS[sex], "label": f"{words[sex]}, {year}"}
            line: dict[str, Any] = shape | {"color": INK, "label": course.base if sign > 0 else ""}
            axes.stairs(sign * now[row], fill=True, **fill)
            axes.stairs(sign * start[row], baseline=None, linewidth=0.9, zorder=2, **line)
        reach = 1.04 * both.max() / size or 1
        axes.axvline(0, color="white", linewidth=0.8)
        axes.set(xlim=(-reach, reach), ylim=(0, AGES + 2), xlabel=unit, ylabel=words["age"])
        axes.grid(True, axis="x")
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], symmetric=True))
        localise(axes.xaxis, content.lang, absolute=True)
        return _finish(figure, axes)


def population(content: Content, place: int) -> Chart:
    """The observed past, then each run; a simulation has its intervals."""
    words, past = content.words, content.past[place]
    courses = [(n, course) for n, course in enumerate(content.courses) if course.has(place)]
    unit, size = _unit(content.courses[0].totals["population"][place], words)
    drawn = next(((n, course) for n, course in courses if "population" in course.quantiles), None)
    note = words["population_note"] + f" {words['means']}" * bool(drawn)
    with styled():
        figure, axes = _chart(content, place, words["population"], unit, note, run=False)
        _observed(axes, content, past / size)
        for rank, course in courses:
            axes.plot(
                range(course.base, course.horizon + 1),
                course.totals["population"][place] / size,
                color=SERIES[rank],
                linestyle=_DASHES[rank % len(_DASHES)],
                label=course.name,
            )
        if drawn:
            levels = drawn[1].quantiles["population"][place] / size
            _bands(axes, drawn[1], levels, SERIES[drawn[0]], words)
        return _over_years(figure, axes, content.lang)


def components(content: Content, place: int) -> Chart:
    course, words = content.courses[0], content.words
    years = np.arange(course.base, course.horizon)
    counts = {
        name: course.totals[name][place, :-1]
        for name in ("births", "deaths", "net_migration", "adjustment")
    }
    unit, size = _unit(np.array(list(counts.values())), words)
    births, deaths, moved, adjusted = (values / size for values in counts.values())
    with styled():
        figure, axes = _chart(content, place, words["components"], unit, words["components_note"])
        mark = "o" if len(years) == 1 else ""
        axes.plot(years, births, color=SERIES[0], marker=mark, label=words["births"])
        axes.plot(years, deaths, color=SERIES[1], marker=mark, ls="--", label=words["deaths"])
        # One path with gaps draws much faster than a patch for each bar.
        edges = np.column_stack([years - 0.4, years + 0.4]).ravel()
        bars = np.column_stack([moved, 0 * moved]).ravel()[:-1]
        axes.stairs(bars, edges, fill=True, color="#73cab2", label=words["net_migration"])
        if (np.abs(counts["adjustment"]) >= 0.5).any():
            axes.plot(years, adjusted, ".", color=GREY, label=words["adjustment"])
        axes.axhline(0, color=GREY, linewidth=0.8)
        return _over_years(figure, axes, content.lang)


def migration(content: Content, place: int, sex: str = "both") -> Chart:
    course, words = content.courses[0], content.words
    title = words["profile"].format(years="–".join(map(str, course.period or [course.base])))
    note = words["profile_note" if course.period else "projected_note"]
    with styled():
        figure, axes = _chart(
            content, place, title, f"{words[sex]} · {words['profile_unit']}", note
        )
        for name, rates in course.profiles.items():
            if np.isfinite(values := 100 * rates[place, SEXES.index(sex)]).any():
                form, colour = (".", SERIES[1]) if name == "raw" else ("-", SERIES[0])
                layer = 3 if name == "raw" else 2
                axes.plot(values, form, color=colour, ms=4, zorder=layer, label=words[name])
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_xlabel(words["age"])
        axes.margins(x=0.01)
        localise(axes.yaxis, content.lang, signed=True)
        return _finish(figure, axes)


def fan(content: Content, place: int, indicator: str) -> Chart:
    """The median of a simulation's draws, and their 80% and 95% intervals."""
    course, words, lang = content.courses[0], content.words, content.lang
    described, levels = content.indicators[indicator], course.quantiles[indicator][place]
    unit, size = described.unit(lang), 1.0
    if indicator.startswith("population"):
        unit, size = _unit(levels, words)
    title = described.label(lang)
    if indicator in AVERAGES:
        title = words["average_since"].format(label=title)
    with styled():
        figure, axes = _chart(content, place, title, unit[:1].upper() + unit[1:])
        if indicator == "population":
            _observed(axes, content, content.past[place] / size)
        axes.plot(course.years, levels[:, 2] / size, color=SERIES[0], label=words["median"])
        _bands(axes, course, levels / size, SERIES[0], words)
        return _over_years(figure, axes, lang)


def _chart(
    content: Content,
    place: int,
    title: str,
    unit: str,
    note: str = "",
    height: float = 5.0,
    *,
    run: bool = True,
) -> tuple[Chart, Axes]:
    words = content.words
    scope = [content.label(place), words["run"].format(content.courses[0].name) * run, unit]
    return new_chart(
        title,
        " · ".join(filter(None, scope)),
        f"{note} {content.source_line}".strip(),
        alert=words["synthetic"] * content.synthetic,
        size=(8.0, height),
    )


def _unit(counts: Array, words: dict[str, str]) -> tuple[str, float]:
    largest = np.abs(np.nan_to_num(counts)).max()
    if largest >= 2e6:
        return words["millions"], 1e6
    return (words["thousands"], 1e3) if largest >= 2e4 else (words["people"], 1.0)


def _observed(axes: Axes, content: Content, past: Array) -> None:
    if (known := np.isfinite(past)).any():
        years = np.array(content.past_years)[known]
        form = "-" if len(years) == np.ptp(years) + 1 > 1 else ".-"  # censuses get a dot each
        axes.plot(years, past[known], form, color=INK, label=content.words["observed"])


def _bands(axes: Axes, course: Course, levels: Array, colour: str, words: dict[str, str]) -> None:
    for low, high, name, alpha in ((1, 3, "band_80", 0.28), (0, 4, "band_95", 0.12)):
        style: dict[str, Any] = {"color": colour, "alpha": alpha, "linewidth": 0}
        axes.fill_between(course.years, levels[:, low], levels[:, high], label=words[name], **style)


def _over_years(figure: Chart, axes: Axes, lang: str) -> Chart:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.margins(x=0.01)
    axes.yaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    localise(axes.yaxis, lang)
    return _finish(figure, axes)


def _finish(figure: Chart, axes: Axes) -> Chart:
    """Add the legend, and place the axes by measure: a layout engine would draw it all twice."""
    # Matplotlib would pass over a run whose name starts with an underscore.
    shown: Sequence[Any] = [
        artist
        for artist in (*axes.lines, *axes.patches, *axes.collections)
        if (label := str(artist.get_label())) and not label.startswith("_child")
    ]
    labels = [artist.get_label() for artist in shown]
    labels = [label if len(label) <= 40 else f"{label[:39]}…" for label in labels]
    columns = _LEGEND_LETTERS // (8 + max(map(len, labels), default=0))
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}
    legend = axes.legend(shown, [" "] * len(shown), ncols=columns, borderpad=0, **place)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)

    engine: Any = figure.get_layout_engine()
    left, bottom, width, height = engine.get()["rect"]
    across, up = figure.get_size_inches() * 72
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    side = (5.5 * max(map(len, ticks)) + 6 + 16 * bool(axes.get_ylabel())) / across
    foot = (18 + 14 * bool(axes.get_xlabel())) / up
    head = (_ROW * -(-len(shown) // columns) + 6) / up
    figure.set_layout_engine(None)
    axes.set_position((left + side, bottom + foot, width - side - 0.01, height - foot - head))
    return figure
