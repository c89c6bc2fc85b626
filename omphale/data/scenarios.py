"""The built-in scenarios, written as a scenario file would be."""

from itertools import product
from typing import Any

_TRENDS = {"fertility": "fertility", "mortality": "life-expectancy", "migration": "migration"}


def _variant(*levels: str) -> dict[str, Any]:
    """The central scenario, on the low, central or high trend of each component."""
    changes = zip(_TRENDS.items(), levels, strict=True)
    trends = {
        key: {"trend": f"{name}-{level}"} for (key, name), level in changes if level != "central"
    }
    return {"extends": "central", **trends}


GRID = {
    "grid-" + "-".join(levels): _variant(*levels)
    for levels in product(("low", "central", "high"), repeat=3)
}

BUILT_IN: dict[str, dict[str, Any]] = {
    "central": {"migration": {"model": "pool"}, "calibration": {"national": "rebased"}},
    "fertility-high": _variant("high", "central", "central"),
    "fertility-low": _variant("low", "central", "central"),
    "life-expectancy-high": _variant("central", "high", "central"),
    "life-expectancy-low": _variant("central", "low", "central"),
    "migration-high": _variant("central", "central", "high"),
    "migration-low": _variant("central", "central", "low"),
    "population-high": _variant("high", "high", "high"),
    "population-low": _variant("low", "low", "low"),
    "young": _variant("high", "low", "high"),
    "old": _variant("low", "high", "low"),
    "zero-migration": {
        "extends": "central",
        "migration": {"trend": "zero", "affine": [{"a": 0.0, "b": 0.0}]},
    },
    # Chosen by scripts/choose_forecast.py. With no points, `tfr` stays at its last observed level.
    "forecast": {
        "extends": "central",
        "fertility": {"tfr": {}},
        "migration": {
            "model": {"net": 0.5, "pool": 0.5},
            "span": 10,
            "half_life": 4.0,
            "fade_total": 0.98,
        },
    },
    **GRID,
}
