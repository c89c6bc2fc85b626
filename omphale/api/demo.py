"""The whole job, offline, on the synthetic example."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from omphale.readers.tables import Reading


def example_readings() -> list[Reading]:
    """A synthetic France: pyramids, births, deaths, regions, trends, history, flows and rates."""
    from omphale.readers.example.readings import readings

    return readings()
