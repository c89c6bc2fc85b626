"""A scenario in plain words. Telling a key uses it up; those left over are shown as they are."""

import copy
import json
from collections.abc import Collection, Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

from omphale.demography.conventions import OMEGA
from omphale.publish.numbers import agreed, in_language, number, printable
from omphale.publish.report.hypothesis_texts import SENTENCES

Keys = dict[str, Any]
Topic = tuple[str, str, list[str]]  # its key, its heading and its sentences
_TOPICS = ("scope", "simulation", "fertility", "mortality", "migration", "calibration", "housing")


def tell(
    scenario: Mapping[str, Any],
    lang: str = "en",
    names: Mapping[str, str] | None = None,
    notices: Collection[str] = (),
) -> list[Topic]:
    """`names` are those of the zones, and `notices` the codes of the run's warnings.

    >>> for _, heading, sentences in tell({"migration": {"fade": 0.95, "tide": [1, 2]}}):
    ...     print(heading, sentences)
    Migration ['Each zone’s gap to the general rates shrinks by 5% a year, at every age.']
    Other settings ['migration.tide = [1, 2]']
    """
    keys = copy.deepcopy(dict(scenario))
    teller = _Teller(keys, lang, names or {}, notices)
    told = {topic: list(getattr(teller, topic)()) for topic in _TOPICS}
    told["other"] = list(_left_over(keys, scenario))
    return [
        (topic, teller.words[topic], [printable(sentence) for sentence in sentences])
        for topic, sentences in told.items()
        if sentences
    ]


def _left_over(value: Any, given: Any, path: str = "") -> Iterator[str]:
    """What remains of `given`. A table that was empty from the start is a setting too."""
    if isinstance(value, dict) and (given or not path):
        for key, item in value.items():
            yield from _left_over(item, given[key], f"{path}.{key}" if path else key)
    elif value and isinstance(value, list | tuple) and all(isinstance(v, dict) for v in value):
        for index, item in enumerate(value):
            yield from _left_over(item, given[index], f"{path}[{index + 1}]")
    elif value is not None:
        yield f"{path} = {json.dumps(value, ensure_ascii=False)}"


def _file(path: str) -> str:
    """A published page does not show the folders of its author."""
    return PureWindowsPath(path).name  # which splits at either slash


class _Teller:
    def __init__(
        self, keys: Keys, lang: str, names: Mapping[str, str], notices: Collection[str]
    ) -> None:
        self.keys, self.lang, self.names, self.notices = keys, lang, names, notices
        self.words = in_language(SENTENCES, lang)

    def say(self, key: str, *values: object) -> str:
        text = self.words[key].format(*values)
        return agreed(text, self.lang) if "(s)" in self.words[key] else text

    def figure(self, value: float, *, signed: bool = False) -> str:
        decimals = next((n for n in range(8) if abs(round(value, n) - value) < 1e-10), 8)
        return number(value, decimals, self.lang, signed=signed)

    def zones(self, codes: Collection[str | int]) -> str:
        def named(code: str | int) -> str:
            padded = f"{code:02}" if isinstance(code, int) and str(code) not in self.names else code
            name = self.names.get(str(padded))
            return f"{name} ({padded})" if name and name != str(padded) else str(code)

        return ", ".join(map(named, codes))

    def choice(self, keys: Keys, key: str) -> Iterator[str]:
        """A key with a sentence for each value. A value that has none stays for the end."""
        if f"{key}_{keys.get(key)}" in self.words:
            yield self.say(f"{key}_{keys.pop(key)}")

    def scope(self) -> Iterator[str]:
        zones = self.keys.get("zones", {})
        if {"base", "horizon"} <= self.keys.keys():
            yield self.say("span", self.keys.pop("base"), self.keys.pop("horizon"))
        if period := self.keys.get("migration", {}).pop("period", None):
            yield self.say("period", *period)
        for key in ("level", "by"):
            if (name := zones.pop(key, None)) and (key, name) != ("level", "zone"):
                yield self.say(key, "département" if name == "departement" else name)
        if starts := zones.pop("within", None):
            yield self.say("within", ", ".join(map(str, starts)))
        for key in ("without", "only"):
            if codes := zones.pop(key, None):
                yield self.say(key, self.zones(codes))
        if (size := zones.pop("full_weight", None)) is not None:
            yield self.say("full_weight" if size else "own_weight", self.figure(size))
        if (every := self.keys.get("output", {}).pop("every", 1)) > 1:
            yield self.say("every", every)
        if ages := self.keys.get("output", {}).pop("ages", None):
            if isinstance(ages, int):
                yield self.say("age_width", ages)
            else:
                yield self.say("age_groups", ", ".join(map(str, ages)))

    def simulation(self) -> Iterator[str]:
        keys = self.keys
        if not {"draws", "fit", "samples", "seed"} <= keys.keys():
            return
        yield self.say("draws", self.figure(keys.pop("draws")), *keys.pop("fit"))
        if keys.pop("by_zone", False):
            yield self.say("by_zone")
        for key in ("tfr_prior", "migration_prior"):
            if {"mean", "sd"} <= (prior := keys.get(key) or {}).keys():
                yield self.say(key, self.figure(prior.pop("mean")), self.figure(prior.pop("sd")))
        yield self.say("sampling", self.figure(keys.pop("samples")), keys.pop("seed"))

    def is_constant(self, trend: str) -> bool:
        return trend == "constant" or (trend == "central" and "constant_trend" in self.notices)

    def fertility(self) -> Iterator[str]:
        return self._rates(self.keys.get("fertility", {}))

    def mortality(self) -> Iterator[str]:
        return self._rates(self.keys.get("mortality", {}))

    def _rates(self, keys: Keys) -> Iterator[str]:
        if not (trend := keys.pop("trend", "central" if "tfr" in keys else None)):
            return
        if (points := keys.pop("tfr", None)) is not None:
            ordered = sorted(points.items(), key=lambda point: int(point[0]))
            path = [self.say("point", self.figure(level), year) for year, level in ordered]
            yield self.say("tfr", self.words["then"].join(path)) if path else self.say("held")
            if not self.is_constant(trend):
                yield self.say("tfr_shape", trend)
        else:
            yield self.say("constant") if self.is_constant(trend) else self.say("trend", trend)
        year = keys.pop("converge_by", None)
        yield self.say("converge_by", year) if year else self.say("parallel")

    def migration(self) -> Iterator[str]:
        keys = self.keys.get("migration", {})
        model = keys.get("model", {})
        weights = {model: 1} if isinstance(model, str) else {m: w for m, w in model.items() if w}
        if weights.keys() <= {"net", "pool", "flows"}:
            keys.pop("model", None)
            for name, weight in weights.items():
                share, rule = self.figure(round(100 * weight, 2)), self.say(name)
                lowered = rule[0].lower() + rule[1:]
                yield self.say("weighted", share, lowered) if len(weights) > 1 else rule
        if trend := keys.pop("trend", None):
            yield self._exchange(trend, set(weights))
        yield from self.choice(keys, "smoothing")
        if years := keys.pop("half_life", None):
            yield self.say("half_life", self.figure(years))
        for key in ("fade", "fade_total"):
            if (kept := keys.pop(key, 1)) != 1:
                yield self.say(key, self.figure(100 - 100 * kept))
        for zone, lender in keys.pop("borrow", {}).items():
            yield self.say("borrow", self.zones([zone]), self.zones([lender]))
        if edits := keys.pop("quotients", None):
            yield self.say("quotients", _file(edits))
        for key, told in (("flows", self._route), ("shift", self._shift), ("affine", self._affine)):
            yield from map(told, keys.get(key) or keys.pop(key, ()))

    def _exchange(self, trend: str, models: set[str]) -> str:
        calibration = self.keys.get("calibration", {})
        controlled = calibration.get("national", "none") != "none"
        if calibration.get("parent") or (models == {"net"} and not controlled):
            return self.say("migration_free", trend)
        if trend == "zero":
            return self.say("migration_zero")
        if self.is_constant(trend) or {"own_migration", "not_covered"} & set(self.notices):
            return self.say("migration_constant")
        return self.say("migration_trend", trend)

    def _where(self, keys: Keys, when: str = "years") -> str:
        codes, ages = keys.pop("zones", None), tuple(keys.pop("ages", (0, OMEGA)))
        parts = [self.zones(codes) if codes else self.say("everywhere")]
        if sex := keys.pop("sex", None):
            parts.append(self.say(sex))
        if ages != (0, OMEGA):
            parts.append(self.say("ages", *ages))
        if years := keys.pop("years", None):
            parts.append(self.say(when, *years))
        return ", ".join(parts)

    def _affine(self, keys: Keys) -> str:
        a, b = keys.pop("a", 1), keys.pop("b", 0)
        steps = [self.say("multiplied", self.figure(a))] * (a != 1)
        steps += [self.say("added", self.figure(100 * b, signed=True))] * (b != 0)
        what = self.words["then"].join(steps) or self.say("unchanged")
        return self.say("change", self._where(keys), self.say("nothing") if a == b == 0 else what)

    def _shift(self, keys: Keys) -> str:
        by = keys.pop("by", 0)  # age a takes the rate of a + by, so the peak comes earlier
        what = self.say("earlier" if by > 0 else "later", abs(by)) if by else self.say("unchanged")
        return self.say("change", self._where(keys, "gradually"), what)

    def _route(self, keys: Keys) -> str:
        ends = [self.zones(keys.pop(end, ())) for end in ("origins", "destinations")]
        where = self.say("route", *(end or self.say("anywhere") for end in ends))
        if years := keys.pop("years", None):
            where += f", {self.say('years', *years)}"
        return self.say("change", where, self.say("multiplied", self.figure(keys.pop("factor", 1))))

    def calibration(self) -> Iterator[str]:
        keys = self.keys.get("calibration", {})
        if parent := keys.get("parent"):
            zone, run = parent.pop("zone", "total"), parent.pop("run", "central")
            if zoning := parent.pop("each", None):
                yield self.say("parent_each", zoning, run)
            else:
                codes = zone if isinstance(zone, list | tuple) else [zone]
                yield self.say("parent", " + ".join(map(str, codes)), run)
            if zoning := parent.pop("by", None):
                yield self.say("parent_by", zoning)
            if study := parent.pop("study", None):
                yield self.say("parent_study", _file(study))
            keys.pop("national", None)  # which a parent replaces
        yield from self.choice(keys, "national")
        if estimates := keys.pop("estimates", False):
            yield self.say("estimates")
        if isinstance(estimates, str):
            yield self.say("estimates_file", _file(estimates))
        if keys.pop("keep", False):
            yield self.say("keep")

    def housing(self) -> Iterator[str]:
        keys = self.keys.get("housing") or {}
        if not (homes := keys.get("homes")):
            return
        del keys["homes"]
        yield self.say("homes")
        yield from self.choice(keys, "plan")
        if isinstance(homes, str):
            yield self.say("homes_file", _file(homes))
        yield from self.choice(keys, "newcomers")
        for key in ("rates", "trend", "converge_by", "hold", "institutions", "totals", "stock"):
            if (value := keys.pop(key, None)) is not None:
                shown = _file(value) if key in ("totals", "stock") else value
                yield self.say("no_trend" if value == "none" else f"housing_{key}", shown)
        for key in ("vacancy", "second_homes", "demolitions"):
            if isinstance(share := keys.pop(key, None), str):
                yield self.say("change", self.say(key), self.say("rate_set", share))
            elif share is not None:
                yield self.say("change", self.say(key), self.say("share", self.figure(100 * share)))
