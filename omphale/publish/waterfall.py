"""Charts of a decomposition: a waterfall, or stacked bars by age. Each zone and sex has a panel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from omphale.data.notices import Notice
from omphale.demography.conventions import Array
from omphale.errors import InputError
from omphale.publish.numbers import agreed, check_language, number
from omphale.publish.style import (
    GAIN,
    GREY,
    INK,
    LOSS,
    SERIES,
    Chart,
    localise,
    new_chart,
    styled,
    wrapped,
)

MOST_PANELS = 24
_LEVELS = ("actual", "total")  # bars that stand on zero, and are not steps
_WORDS = {
    "inherited": ("Inherited pyramid", "Pyramide héritée"),
    "fertility": ("Change in fertility", "Évolution de la fécondité"),
    "mortality": ("Change in mortality", "Évolution de la mortalité"),
    "migration": ("Migration, with its births", "Migrations, naissances comprises"),
    "total": ("Total growth", "Croissance totale"),
    "actual": ("Actual growth", "Croissance de référence"),
    "pyramid_change": ("Other pyramid", "Autre pyramide"),
    "fertility_change": ("Other fertility", "Autre fécondité"),
    "mortality_change": ("Other mortality", "Autre mortalité"),
    "migration_change": ("Other migration", "Autres migrations"),
    "imagined": ("Growth with the changes", "Croissance simulée"),
    "title": ("Where growth comes from, {}–{}", "D’où vient la croissance, {}-{}"),
    "what_if": ("What growth would have been, {}–{}", "Ce qu’aurait été la croissance, {}-{}"),
    "F": ("women", "femmes"),
    "M": ("men", "hommes"),
    "age": ("Age", "Âge"),
    "people": ("People", "Habitants"),
    "thousands": ("Thousands of people", "Milliers d’habitants"),
    "millions": ("Millions of people", "Millions d’habitants"),
    "method": (
        "Omphale, after Beaumel and Breuil-Genier (Insee, 2015).",
        "Omphale, d’après Beaumel et Breuil-Genier (Insee, 2015).",
    ),
    "borrowed": (
        "Some years’ local rates are estimated from the nation’s.",
        "Les taux locaux de certaines années sont estimés d’après ceux du pays.",
    ),
    "absent": ("Zones with no data are left out.", "Les zones sans données sont écartées."),
}
_CAVEATS = {
    "borrowed": {"borrowed_fertility", "borrowed_mortality", "children", "no_mortality"},
    "absent": {"absent_zones"},
}


@dataclass(frozen=True)
class Growth:
    years: tuple[int, int]
    names: Mapping[str, str]  # of the zones, by code
    effects: Sequence[str]  # the last is the total
    ages: Sequence[int]  # the first of each group
    values: Array  # (effect, zone, sex or both together, age group)
    about: Sequence[Notice]
    notices: Sequence[Notice]


def draw_growth(growth: Growth, lang: str = "en") -> Chart:
    check_language(lang)
    words = {key: pair[lang == "fr"] for key, pair in _WORDS.items()}
    if "actual" in growth.effects:
        words |= {"title": words["what_if"], "total": words["imagined"]}
    titles = _titles(growth, words)
    if len(titles) > MOST_PANELS:
        raise InputError(
            f"A chart has room for {MOST_PANELS} panels, not {len(titles)}. "
            "Add --zone CODE or --by total, or write a table."
        )
    panels = np.moveaxis(growth.values, 0, 2).reshape(len(titles), len(growth.effects), -1)
    unit, size, decimals = _unit(panels)
    by_age = len(growth.ages) > 1
    columns = min(len(titles), 2 if by_age or len(titles) <= 4 else 3)
    rows = -(-len(titles) // columns)
    height = 3.2 if by_age else 0.5 + (0.42 if rows == 1 else 0.22) * len(growth.effects)
    codes = {said.code: said.text(lang) for said in growth.notices}
    caveats = [words[key] for key, causes in _CAVEATS.items() if causes & codes.keys()]
    with styled():
        figure, whole = new_chart(
            words["title"].format(*growth.years),
            " ".join(
                [f"{words[unit]}.", *(agreed(said.text(lang), lang) for said in growth.about)]
            ),
            " ".join([words["method"], *caveats]),
            alert=" ".join(codes[code] for code in ("synthetic", "stale") if code in codes),
            size=(6.5 + 1.5 * columns, 1.5 + rows * height),
        )
        whole.remove()
        body = figure.add_subfigure(figure.add_gridspec()[0])
        grid = body.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
        labels = [words[effect] for effect in growth.effects]
        for axes, title, values in zip(grid, titles, panels / size, strict=False):
            axes.set_title(wrapped(title, 96 // columns, 1), size=10, weight="bold", loc="left")
            if by_age:
                _stacked(axes, values, labels, growth.ages, words["age"], lang)
            else:
                _waterfall(axes, values[:, 0], growth.effects, labels, decimals, lang)
        for place in range(len(titles), len(grid)):
            grid[place].remove()
            grid[place - columns].tick_params(labelbottom=True)
        if by_age:
            handles, _ = grid[0].get_legend_handles_labels()
            body.legend(handles=[*handles[1:], handles[0]], loc="outside upper left", ncols=3)
        else:
            ends = np.cumsum(panels[:, :-1] / size, axis=1)
            low, high = min(0, ends.min()), max(0, ends.max())
            span = high - low or 1
            grid[0].set_xlim(low - 0.02 * span, high + 0.11 * columns * span)  # room for figures
    return figure


def _titles(growth: Growth, words: Mapping[str, str]) -> list[str]:
    zones = [name or ("" if code == "total" else code) for code, name in growth.names.items()]
    sexes = [words["F"], words["M"]] if growth.values.shape[2] == 2 else [""]
    return [
        ", ".join(filter(None, (zone, sex))) if zone else sex.capitalize()
        for zone, sex in product(zones, sexes)
    ]


def _unit(panels: Array) -> tuple[str, float, int]:
    """The name, size and decimals of a unit in which the smallest panel still shows 3 digits."""
    smallest = np.abs(panels).max(axis=(1, 2)).min()
    if smallest >= 1e6:
        return "millions", 1e6, 2
    return ("thousands", 1e3, int(smallest < 1e5)) if smallest >= 1e4 else ("people", 1, 0)


def _waterfall(
    axes: Axes,
    values: Array,
    effects: Sequence[str],
    labels: Sequence[str],
    decimals: int,
    lang: str,
) -> None:
    ends = np.append(np.cumsum(values[:-1]), values[-1])
    starts, places = ends - values, np.arange(len(values))
    colours = [
        GREY if effect in _LEVELS else GAIN if value >= 0 else LOSS
        for effect, value in zip(effects, values, strict=True)
    ]
    axes.barh(places, values, 0.66, starts, color=colours)
    axes.vlines(ends[:-1], places[:-1] - 0.33, places[1:] + 0.33, color=GREY, linewidth=0.6)
    axes.axvline(0, color=INK, linewidth=0.8)
    for place, value, right in zip(places, values, np.maximum(starts, ends), strict=True):
        axes.annotate(
            number(value, decimals, lang, signed=True),
            (right, place),
            xytext=(4, 0),
            textcoords="offset points",
            va="center",
            weight="bold" if place == places[-1] else "normal",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        )
    axes.set_yticks(places, labels, color=INK)
    axes.set_ylim(len(values) - 0.4, -0.6)
    axes.grid(False, axis="y")
    axes.grid(True, axis="x")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    localise(axes.xaxis, lang, signed=True)


def _stacked(
    axes: Axes, values: Array, labels: Sequence[str], ages: Sequence[int], name: str, lang: str
) -> None:
    """Gains stack above zero and losses below; a mark gives their sum."""
    places, many = np.arange(len(ages)), len(ages) > 25
    above, below = np.zeros((2, len(ages)))
    for effect, label, colour in zip(values[:-1], labels, SERIES, strict=False):
        bottom = np.where(effect >= 0, above, below)
        axes.bar(places, effect, 1 if many else 0.7, bottom, color=colour, label=label)
        above, below = above + effect.clip(min=0), below + effect.clip(max=0)
    mark = {"linewidth": 1.2} if many else {"linestyle": "", "marker": "D", "mec": "white"}
    axes.plot(places, values[-1], color=INK, label=labels[-1], **mark)
    axes.axhline(0, color=INK, linewidth=0.8)
    groups = [str(a) if b == a + 1 else f"{a}–{b - 1}" for a, b in pairwise(ages)]
    step = 10 if len(ages) > 50 else -(-len(ages) // 10)
    axes.set_xticks(places[::step], [*groups, f"{ages[-1]}+"][::step])
    axes.set_xlabel(name)
    axes.use_sticky_edges = False
    axes.margins(0.02, 0.1)
    localise(axes.yaxis, lang, signed=True)
