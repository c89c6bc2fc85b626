"""A backtest's errors as they grow with the years."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.ticker import MaxNLocator

from omphale.analysis.backtest import CONSTANT_SHARE, LINEAR_TREND, SHARE, TOTAL
from omphale.data.notices import notice
from omphale.publish.numbers import check_language, number
from omphale.publish.style import GREY, SERIES, Chart, localise, new_chart, styled, wrapped

_WORDS = {
    SHARE: ("Error of each zone's share of the total", "Erreur sur la part de chaque zone"),
    TOTAL: ("Error of each zone's population", "Erreur sur la population de chaque zone"),
    "ages": ("Error of the population aged {}", "Erreur sur la population de {}"),
    "one": ("{}", "{} an(s)"),
    "band": ("{} to {}", "{} à {} ans"),
    "open": ("{} and over", "{} ans ou plus"),
    "subtitle": (
        "Mean absolute error, in %. Zones: {}. Projected from {}.",
        "Erreur absolue moyenne, en %. Zones : {}. Projections depuis {}.",
    ),
    "uneven": (
        "The longer horizons are reached from the earlier bases only. ",
        "Les horizons lointains ne sont atteints que depuis les premières bases. ",
    ),
    "source": (
        "Source: Omphale backtest, on the study's current pyramids, revisions included.",
        "Source : test rétrospectif Omphale, sur les pyramides actuelles, révisions comprises.",
    ),
    "ahead": ("Years after the base", "Années après la base"),
    CONSTANT_SHARE: (CONSTANT_SHARE, "part constante"),
    LINEAR_TREND: (LINEAR_TREND, "tendance linéaire"),
}
_RULE_DASHES = {CONSTANT_SHARE: ":", LINEAR_TREND: "--"}
_MARKERS = "os^Dv"


def draw(
    means: pd.DataFrame,
    measure: str,
    ends: Mapping[int, int],
    zones: int,
    lang: str = "en",
    *,
    synthetic: bool = False,
) -> Chart:
    """`means` has the columns method, ahead and `measure`. `ends` is the last year by base."""
    check_language(lang)
    words = {key: pair[lang == "fr"] for key, pair in _WORDS.items()}
    bases = sorted(ends)
    regular = len(bases) == bases[-1] - bases[0] + 1 > 2
    since = f"{bases[0]}–{bases[-1]}" if regular else ", ".join(map(str, bases))
    uneven = len({end - base for base, end in ends.items()}) > 1
    with styled():
        figure, axes = new_chart(
            _title(measure, words),
            words["subtitle"].format(number(zones, 0, lang), since),
            words["uneven"] * uneven + words["source"],
            alert=notice("synthetic").text(lang) if synthetic else "",
        )
        lines, labels = [], []
        for index, (method, rows) in enumerate(means.groupby("method", sort=False)):
            rule = method in _RULE_DASHES
            lines += axes.plot(
                [0, *rows["ahead"]],
                [0, *rows[measure]],
                color=GREY if rule else SERIES[index % len(SERIES)],
                linestyle=_RULE_DASHES.get(method, "-"),
                linewidth=1.4 if rule else 2,
                marker="." if rule else _MARKERS[index % len(_MARKERS)],
                markersize=4,
                markevery=slice(1, None),
                clip_on=False,
            )
            last = rows[measure].iloc[-1]
            figure_at_end = f" ({number(last, 2, lang)})" if last == last else ""
            labels.append(wrapped(words[method] if rule else method, 28, 1) + figure_at_end)
        axes.legend(lines, labels, loc="upper left", ncols=1 + len(lines) // 12, handlelength=3)
        axes.set(xlabel=words["ahead"], xlim=(0, means["ahead"].max()), ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        localise(axes.yaxis, lang)
    return figure


def _title(measure: str, words: Mapping[str, str]) -> str:
    if measure in (SHARE, TOTAL):
        return words[measure]
    _, *ages = measure.split("_")
    form = "one" if len(ages) == 1 else "open" if ages[1] == "plus" else "band"
    return words["ages"].format(words[form].format(*ages))
