"""A study's rate sets, laid over the zones of a projection."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from omphale.analysis.derived import spans
from omphale.api.derived import recipes
from omphale.api.projecting.communes import mergers
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.territory import Territory
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import SEXES, Array, Integers, Mask, divide
from omphale.demography.grouping import Grouping
from omphale.errors import InputError, listing
from omphale.hypotheses.rates import Links, Path, Rates
from omphale.quotients.observations import Rows, single_ages
from omphale.store import imports, observed, rates

UNDATED = 0


def territory_of(
    inputs: Inputs,
    codes: Sequence[str],
    links: Iterable[tuple[str, str, float]],
    level: str,
    zoning: str | None,
    base: int,
) -> Territory:
    """That of some projected zones. `links` are rows of zone, member and weight, if any."""
    wanted, members, grouping = set(codes), tuple(codes), None
    if kept := [(member, zone, weight) for zone, member, weight in links if zone in wanted]:
        members, merged = tuple(sorted({link[0] for link in kept})), mergers(inputs.connection)
        unit = np.unique([merged.get(code, code) for code in members], return_inverse=True)[1]
        grouping = replace(Grouping.of(members, kept), unit=unit)
    names = dict.fromkeys(codes, "")
    return Territory(level, members, names, grouping, zoning, base, (base,), None, ())


class RateSets:
    """Loads sets for a territory, and gathers what there is to say and the digests of what it read.

    `spelt` writes a setting's name as the user typed it: an option, or a scenario's key. Only the
    `concerned` zones need rates, and only they are spoken of.
    """

    def __init__(
        self, inputs: Inputs, territory: Territory, spelt: Callable[[str], str], concerned: Integers
    ) -> None:
        self.inputs, self.territory, self.spelt = inputs, territory, spelt
        self.zones: Integers = np.arange(len(territory.codes))
        self.concerned = np.isin(self.zones, concerned)
        self.notices: list[Notice] = []
        self.used: dict[str, str] = {}
        self.local = False  # whether any zone has rates of its own

    def say(self, code: str, **values: object) -> None:
        if (said := notice(code, **values)) not in self.notices:
            self.notices.append(said)

    def named(self, zones: Mask) -> str:
        return listing(self.territory.codes[row] for row in np.flatnonzero(zones))

    def rows(self, name: str, key: str) -> tuple[list[str], Rows]:
        """The zones that have rates, and the rows. A national row has the zone -1."""
        codes, rows = rates.load(self.inputs.connection, name)
        if not len(rows):
            known = imports.set_names(self.inputs.connection, "rates")
            raise recipes.no_rates(name, known, f"{self.spelt(key)}: ")
        self.used |= self.inputs.hashes(f"rates:{name}")
        return codes, rows

    def load(
        self,
        name: str,
        key: str,
        *,
        trend: str | None = None,
        converge_by: int | None = None,
        by_age: bool = True,
    ) -> tuple[Rates, float]:
        """The rates, and the highest one given. Zones follow the national rows, or the `trend`."""
        codes, rows = self.rows(name, key)
        links, codes, rows = self._linked(name, codes, rows, by_age)
        if trend or converge_by or (rows.year != UNDATED).any():
            rows = self._dated(name, rows)
        national = _national(rows)
        own = Path.of(rows.take(rows.zone >= 0), len(codes) + 1)
        highest = float(rows.value.max())
        ceiling = 1.0 if highest <= 1 else np.inf
        if trend is None and (rows.zone < 0).any():
            own = own.following(national, converge_by, ceiling)
        elif trend not in (None, "none"):
            leader = self._trend(str(trend))
            own, national = (p.following(leader, converge_by, ceiling) for p in (own, national))
        made = Rates(own, national, links)
        if by_age:
            self._check_cover(name, made)
        return made, highest

    def pyramids(self, year: int, *, members: bool = False) -> Array:
        """The observed ones, with NaN for a zone that has none."""
        territory, table = self.territory, self.inputs.nationals.get("central")
        blocks = observed.pyramids(self.inputs.connection, territory.members, year)
        shape = table.pyramid(year) if table else None
        grouping = None if members else territory.grouping
        return single_ages(blocks, len(territory.members), shape, grouping)

    def _trend(self, name: str) -> Path:
        rows = self.rows(name, "trend")[1]
        if not (rows.zone < 0).any():
            raise InputError(
                f"{self.spelt('trend')}: the rates {name!r} are all by zone.\n"
                "A trend is national: import rates by year with no zone."
            )
        return _national(self._dated(name, rows.take(rows.zone < 0)))

    def _dated(self, name: str, rows: Rows) -> Rows:
        undated = rows.year == UNDATED
        if not undated.any():
            return rows
        self.say("undated_rates", name=name, year=self.territory.base)
        return replace(rows, year=np.where(undated, self.territory.base, rows.year))

    def _linked(
        self, name: str, codes: list[str], rows: Rows, by_age: bool
    ) -> tuple[Links, list[str], Rows]:
        """The links, the codes whose rates are used, and the rows numbered by them.

        A group has the rates imported under its own code, or else the mean of its zones'.
        """
        territory, have = self.territory, set(codes)
        grouping = territory.grouping if territory.zoning else None
        zone, share = self.zones, np.ones((len(self.zones), 1, 1))
        sources = np.array(self.inputs.own_codes(territory) if grouping else territory.codes)
        if grouping and not have.isdisjoint(territory.members):
            people = np.nan_to_num(self.pyramids(territory.base, members=True))
            people = people if by_age else people.sum(axis=(1, 2), keepdims=True)
            # Where a group has nobody at the base, its zones count alike.
            people = people + 1e-9
            part = people[grouping.zone] * grouping.weight[:, None, None]
            zone, share = grouping.group, divide(part, grouping.sum(people)[grouping.group])
            whole = np.isin(sources, codes)[zone]
            merged = mergers(self.inputs.connection)
            members = np.array([merged.get(code, code) for code in territory.members])
            sources = np.where(whole, sources[zone], members[grouping.zone])
        used = sorted(have.intersection(sources.tolist()))
        self.local |= bool(used)
        if codes and not used:
            self.say("unused_zone_rates", name=name, zones=listing(codes))
        place = {code: index for index, code in enumerate(used)}
        unit = np.array([place.get(code, len(used)) for code in sources.tolist()])
        number = np.array([*(place.get(code, -2) for code in codes), -1])[rows.zone]
        kept = replace(rows, zone=number).take(number >= -1)
        without = np.isin(self.zones, zone[unit == len(used)]) & self.concerned
        if without.any() and not (kept.zone < 0).any():
            raise InputError(
                f"The rates {name!r} have nothing for {self.named(without)}.\n"
                "Add rows for those zones, or national rows, whose zone is left empty."
            )
        if without.any() and used:
            self.say("national_rates", name=name, zones=self.named(without))
        return Links(zone, unit, share), used, kept

    def _check_cover(self, name: str, made: Rates) -> None:
        """Say which ages have no rate. The cells left out are the same in every year."""
        used = np.unique(made.links.unit[self.concerned[made.links.zone]])
        given = ~np.isnan(made.own.values[0, used]) | ~np.isnan(made.national.values[0])
        nowhere = ~given.any(axis=0)
        if nowhere.any():
            self.say("ages_left_out", name=name, ages=_ages(nowhere))
        if (lacking := ~given & ~nowhere).any():
            linked = np.isin(made.links.unit, used[lacking.any(axis=(1, 2))])
            zones = self.named(np.isin(self.zones, made.links.zone[linked]) & self.concerned)
            self.say("ages_left_out_in", name=name, zones=zones, ages=_ages(lacking.any(axis=0)))


def _national(rows: Rows) -> Path:
    rows = rows.take(rows.zone < 0)
    return Path.of(replace(rows, zone=rows.zone + 1), 1)


def _ages(cells: Mask) -> str:
    """From `(sex, age)`.

    >>> _ages(np.array([[True, True, False], [True, False, False]]))
    'F 0-1; M 0'
    """
    if (cells[0] == cells[1]).all():
        return spans(cells[0])
    return "; ".join(f"{sex} {spans(a)}" for sex, a in zip(SEXES, cells, strict=True) if a.any())
