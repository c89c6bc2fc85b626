"""A scenario's keys, types and defaults. `docs/scenarios.md` says what each one does."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from omphale import limits
from omphale.demography.conventions import OMEGA
from omphale.hypotheses.migration import LONGEST_SHIFT
from omphale.quotients.small_zones import FULL_WEIGHT

Year = Annotated[int, Meta(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR)]
Age = Annotated[int, Meta(ge=0, le=OMEGA)]
Years = tuple[Year, Year]
Name = Annotated[str, Meta(min_length=1, max_length=4096)]
Code = Name | int
Codes = Annotated[tuple[Code, ...], Meta(min_length=1)]
Sex = Literal["F", "M"]
Model = Literal["net", "pool", "flows"]
Share = Annotated[float, Meta(ge=0, le=1)]
Factor = Annotated[float, Meta(ge=0, le=100)]


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A table of a scenario file."""


class Zones(Section, frozen=True, kw_only=True):
    level: Name | None = None
    within: Codes | None = None
    without: Codes | None = None
    by: Name | None = None
    only: Codes | None = None
    full_weight: Annotated[float, Meta(ge=0, le=1e9)] = FULL_WEIGHT


class Fertility(Section, frozen=True, kw_only=True):
    trend: Name = "central"
    tfr: dict[Year, Annotated[float, Meta(ge=0, le=15)]] | None = None
    converge_by: Year | None = None


class Mortality(Section, frozen=True, kw_only=True):
    trend: Name = "central"
    converge_by: Year | None = None


class Affine(Section, frozen=True, kw_only=True):
    zones: Codes | None = None
    sex: Sex | None = None
    years: Years | None = None
    ages: tuple[Age, Age] = (0, OMEGA)
    a: Annotated[float, Meta(ge=-100, le=100)] = 1.0
    b: Annotated[float, Meta(ge=-10, le=10)] = 0.0


class Shift(Section, frozen=True, kw_only=True):
    zones: Codes | None = None
    sex: Sex | None = None
    years: Years | None = None
    ages: tuple[Age, Age] = (0, OMEGA)
    by: Annotated[int, Meta(ge=-LONGEST_SHIFT, le=LONGEST_SHIFT)] = 0


class FlowScale(Section, frozen=True, kw_only=True):
    origins: Codes | None = None
    destinations: Codes | None = None
    years: Years | None = None
    factor: Factor = 1.0


class Migration(Section, frozen=True, kw_only=True):
    model: Model | dict[Model, Share] = "net"
    period: Years | None = None
    span: Annotated[int, Meta(ge=1, le=200)] | None = None
    half_life: Annotated[float, Meta(ge=0.25, le=1000)] | None = None
    smoothing: Literal["none", "median-mean", "composite"] = "median-mean"
    trend: Name = "central"
    fade: Share = 1.0
    fade_total: Share = 1.0
    borrow: dict[str, Code] = {}
    quotients: Name | None = None
    affine: tuple[Affine, ...] = ()
    shift: tuple[Shift, ...] = ()
    flows: tuple[FlowScale, ...] = ()

    @property
    def models(self) -> dict[Model, float]:
        """The weight of each model in use."""
        weights = {self.model: 1.0} if isinstance(self.model, str) else self.model
        return {name: weight for name, weight in weights.items() if weight > 0}


class Parent(Section, frozen=True, kw_only=True):
    run: Name = "central"
    zone: Code | Codes = "total"
    by: Name | None = None
    each: Name | None = None
    study: Name | None = None


class Calibration(Section, frozen=True, kw_only=True):
    national: Literal["none", "rebased", "published"] = "none"
    estimates: bool | Name = False
    keep: bool = False
    parent: Parent | None = None


class Derived(Section, frozen=True, kw_only=True):
    """How counts are derived from a population. These are also the options of `omphale derive`."""

    rates: Name | None = None
    trend: Name | None = None
    converge_by: Year | None = None
    hold: Year | None = None
    totals: Name | None = None
    institutions: Name | None = None
    vacancy: Share | Name | None = None
    second_homes: Share | Name | None = None
    demolitions: Share | Name | None = None
    stock: Name | None = None


class Housing(Derived, frozen=True, kw_only=True):
    homes: bool | Name = True
    plan: Literal["stock", "built", "extra"] = "stock"
    newcomers: Name | dict[str, Annotated[float, Meta(ge=0, le=1e12)]] = "movers"


class Output(Section, frozen=True, kw_only=True):
    every: Annotated[int, Meta(ge=1, le=limits.HORIZON_YEARS)] = 1
    ages: Annotated[int, Meta(ge=1, le=OMEGA)] | tuple[Age, ...] | None = None


class Scenario(Section, frozen=True, kw_only=True):
    """With every default, this is the plain method of the Omphale manual on the central trend."""

    base: Year | None = None
    horizon: Year = 2070
    zones: Zones = Zones()
    fertility: Fertility = Fertility()
    mortality: Mortality = Mortality()
    migration: Migration = msgspec.field(default_factory=Migration)
    calibration: Calibration = Calibration()
    housing: Housing | None = None
    output: Output = Output()


def as_dict(scenario: Scenario) -> dict[str, Any]:
    """The keys that have a value, as JSON would hold them. They make the same scenario again."""

    def pruned(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: pruned(item) for key, item in value.items() if item is not None}
        return [pruned(item) for item in value] if isinstance(value, list | tuple) else value

    keys: dict[str, Any] = pruned(msgspec.to_builtins(scenario, str_keys=True))
    if scenario.fertility.tfr is not None and scenario.fertility.trend == Fertility().trend:
        del keys["fertility"]["trend"]  # a scenario may not state both
    return keys
