"""The origin-destination model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from omphale.demography.conventions import AGES, Array, Integers, divide
from omphale.demography.curves import departures_curve
from omphale.hypotheses.migration import Moves
from omphale.quotients.observations import Rows


@dataclass(frozen=True)
class Routes:
    """Yearly rates of moving from one zone to another.

    A route's movers by sex and age are its `rate` × the curve of its band × the people at its
    origin. A band is a sex and age group of the source; its curve is zero outside it.
    """

    origin: Integers
    destination: Integers
    band: Integers
    rate: Array
    curves: Array  # (band, sex, age)
    scale_years: Integers  # (scaling, 2)
    scale_factors: Array  # (scaling, route)

    @classmethod
    def of(
        cls,
        flows: Rows,
        destination: Integers,
        start: Array,
        scalings: Sequence[tuple[tuple[int, int], Array]] = (),
    ) -> "Routes":
        """From a year's `flows`, whose zone is the origin, among the people of `start`."""
        bands = flows.bands()
        curves = np.zeros((len(bands), 2, AGES))
        band, rate = np.zeros(len(flows), dtype=int), np.zeros(len(flows))
        for index, (sexes, ages, rows) in enumerate(bands):
            curves[index, sexes, ages] = departures_curve()[ages]
            exposed = (start[:, sexes, ages] * curves[index, sexes, ages]).sum(axis=(1, 2))
            band[rows], rate[rows] = index, divide(flows.value[rows], exposed[flows.zone[rows]])
        years = np.array([span for span, _ in scalings], dtype=int).reshape(-1, 2)
        factors = np.array([factor for _, factor in scalings]).reshape(-1, len(flows))
        return cls(flows.zone, destination, band, rate, curves, years, factors)

    def scalings(self, year: int) -> tuple[int, ...]:
        active = (self.scale_years[:, 0] <= year) & (year <= self.scale_years[:, 1])
        return tuple(np.flatnonzero(active).tolist())

    def rates(self, scalings: tuple[int, ...]) -> Array:
        return self.rate * self.scale_factors[list(scalings)].prod(axis=0)

    def movers(self, start: Array, year: int) -> Array:
        """The year's moves on each route."""
        exposed = start.reshape(len(start), -1) @ self.curves.reshape(len(self.curves), -1).T
        return self.rates(self.scalings(year)) * exposed[self.origin, self.band]

    def movers_by_cell(
        self, start: Array, year: int, routes: Integers
    ) -> tuple[Integers, Integers, Integers, Array]:
        """For each sex and age of each of those routes: its place in them, sex, age and moves."""
        row, sex, age = np.nonzero((self.curves > 0)[self.band[routes]])
        route = routes[row]
        exposed = self.curves[self.band[route], sex, age] * start[self.origin[route], sex, age]
        return row, sex, age, self.rates(self.scalings(year))[route] * exposed


@dataclass
class Flows:
    """What routes leave unexplained is exchanged with abroad: gains in persons, losses as rates.

    The gap between that exchange and the outside's net migration is shared by population.
    """

    routes: Routes
    gains: Array = field(init=False)
    losses: Array = field(init=False)
    _matrices: dict[tuple[int, ...], tuple[Array, list[Any]]] = field(default_factory=dict)

    @classmethod
    def of(cls, routes: Routes, quotients: Array, exposure: Array) -> "Flows":
        model = cls(routes)
        abroad = quotients * exposure - model.between_zones(exposure, ()).persons(exposure)
        model.gains, model.losses = np.maximum(abroad, 0), divide(np.maximum(-abroad, 0), exposure)
        return model

    def between_zones(self, start: Array, scalings: tuple[int, ...]) -> Moves:
        """Departures as rates and arrivals in persons, which sum to zero at each sex and age."""
        if scalings not in self._matrices:
            self._matrices[scalings] = self._prepare(len(start), scalings)
        leaving, matrices = self._matrices[scalings]
        ages = start.shape[-1]
        arrivals = np.zeros(start.shape)
        for curve, matrix in zip(self.routes.curves[..., :ages], matrices, strict=True):
            sex, age = np.nonzero(curve)
            if len(sex):
                arrivals[:, sex, age] += matrix @ (start[:, sex, age] * curve[sex, age])
        return Moves(-leaving[..., :ages], arrivals)

    def moves(self, start: Array, outside: Array, year: int) -> Moves:
        inside = self.between_zones(start, self.routes.scalings(year))
        gains, losses = (values[..., : start.shape[-1]] for values in (self.gains, self.losses))
        gap = divide(outside - (gains - losses * start).sum(axis=0), start.sum(axis=0))
        assert inside.gain is not None
        return Moves(inside.rate - losses + gap, inside.gain + gains)

    def _prepare(self, zones: int, scalings: tuple[int, ...]) -> tuple[Array, list[Any]]:
        from scipy.sparse import csr_array

        routes, rates = self.routes, self.routes.rates(scalings)
        leaving, matrices = np.zeros((zones, len(routes.curves))), []
        np.add.at(leaving, (routes.origin, routes.band), rates)
        for band in range(len(routes.curves)):
            rows = routes.band == band
            ends = (routes.destination[rows], routes.origin[rows])
            matrices.append(csr_array((rates[rows], ends), shape=(zones, zones)))
        return np.tensordot(leaving, routes.curves, axes=1), matrices
