"""The wording of each notice, in English and in French."""

from omphale.data.texts.backtest import BACKTEST_TEXTS
from omphale.data.texts.derived import DERIVED_TEXTS
from omphale.data.texts.growth import GROWTH_TEXTS
from omphale.data.texts.projection import PROJECTION_TEXTS
from omphale.data.texts.report import REPORT_TEXTS
from omphale.data.texts.simulation import SIMULATION_TEXTS
from omphale.data.texts.territory import TERRITORY_TEXTS

TEXTS: dict[str, tuple[str, str]] = {
    **BACKTEST_TEXTS,
    **DERIVED_TEXTS,
    **GROWTH_TEXTS,
    **PROJECTION_TEXTS,
    **REPORT_TEXTS,
    **SIMULATION_TEXTS,
    **TERRITORY_TEXTS,
}
