"""Events by completed age, turned into events by age reached in the year."""

import numpy as np
import pandas as pd

from omphale.demography.conventions import OPEN
from omphale.readers.subtotals import KEYS, SERIES, arrange, groups

# Who dies at completed age x reaches x or x + 1 in that year, about equally often. Infants are
# the exception: most die within weeks of birth, so in the year in which they were born.
INFANTS_BORN_THE_YEAR_BEFORE = 0.15
UNDER_FIVES_REACHING_THE_NEXT_GROUP = 0.02  # half the deaths at the group's last age


def to_age_reached(frame: pd.DataFrame, deaths: bool) -> pd.DataFrame:
    """Move half of each group's last year of age up to the next group. Totals are kept."""
    first, last, values = (frame[key].to_numpy() for key in ("age", "age_end", "value"))
    share = np.where(last == OPEN, 0.0, 0.5 / (last - first + 1))
    if deaths:
        share[(first == 0) & (last == 0)] = INFANTS_BORN_THE_YEAR_BEFORE
        young = (first == 0) & (last > 0) & (last < OPEN)
        share[young] = np.minimum(share[young], UNDER_FIVES_REACHING_THE_NEXT_GROUP)
    followed = np.diff(groups(frame, SERIES), append=-1) == 0
    next_first = np.where(followed, np.roll(first, -1), OPEN)
    # Where the next group has no row, make one as wide as this, short of the row after.
    ends = np.where(
        next_first == last + 1, np.roll(last, -1), np.minimum(2 * last - first + 1, next_first - 1)
    )
    moved = frame.assign(age=last + 1, age_end=ends, value=values * share)[share > 0]
    return add_up(pd.concat([frame.assign(value=values * (1 - share)), moved]))


def add_up(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for each set of keys, with the sum of the values."""
    frame = arrange(frame)
    group = groups(frame, KEYS)
    firsts = frame[np.diff(group, prepend=-1) > 0].reset_index(drop=True)
    return firsts.assign(value=np.bincount(group, frame["value"]))
