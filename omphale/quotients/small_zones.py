"""Drawing a small zone's quotients toward its parent's."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array, Integers, divide

FULL_WEIGHT = 50_000  # people; Insee projects no smaller zone
LEVEL_ADVANTAGE = 10  # one overall level is measured as well on ten times fewer people


@dataclass(frozen=True)
class Credibility:
    """The weights of each zone's own figures, by the square-root rule: noise falls as √n."""

    parents: Integers
    size: Array  # over that which earns full weight

    @property
    def profile(self) -> Array:
        """The weight of a zone's own age profile."""
        return np.sqrt(np.minimum(1, self.size))

    @property
    def level(self) -> Array:
        """The weight of its own overall fertility, mortality and migration."""
        return np.sqrt(np.minimum(1, self.size * LEVEL_ADVANTAGE))

    @classmethod
    def of(cls, people: Array, parents: Integers, threshold: float) -> "Credibility":
        """
        >>> Credibility.of(np.array([500.0, 80_000]), np.array([0, 0]), 50_000).profile
        array([0.1, 1. ])
        """
        return cls(parents, people / threshold if threshold else np.full(len(people), np.inf))

    def together(self, counts: Array) -> Array:
        """The sums by parent."""
        order = np.argsort(self.parents, kind="stable")
        starts = np.searchsorted(self.parents[order], np.arange(self.parents.max() + 1))
        return np.add.reduceat(counts[order], starts)

    def draw_ratios(self, ratio: Array, expected: Array) -> Array:
        """Ratios to a table, given the events `expected` under it.

        A small zone that expects fewer events a head than its parent counts as so much smaller:
        one birth in a village with two young women says little.
        """
        if (self.profile == 1).all():
            return ratio
        events, base = self.together(ratio * expected), self.together(expected)
        parent = divide(events, base, divide(_total(events), _total(base), 1.0))[self.parents]
        level = divide(_total(ratio * expected), _total(parent * expected), 1.0)
        own = expected.sum(axis=(1, 2))
        by_events = own * divide(self.together(self.size), self.together(own))[self.parents]
        size = np.where(self.size < 1, np.minimum(self.size, by_events), self.size)
        return Credibility(self.parents, size)._mix(ratio, parent, parent * level)

    def draw_quotients(self, quotients: Array, by_parent: Array, exposure: Array) -> Array:
        """Net migration quotients, given those of the parents."""
        parent = by_parent[self.parents]
        level = divide(_total((quotients - parent) * exposure), _total(exposure))
        return self._mix(quotients, parent, parent + level)

    def _mix(self, own: Array, parent: Array, parent_at_own_level: Array) -> Array:
        profile, level = self.profile[:, None, None], self.level[:, None, None]
        return profile * own + (level - profile) * parent_at_own_level + (1 - level) * parent


def _total(counts: Array) -> Array:
    return counts.sum(axis=(1, 2), keepdims=True)
