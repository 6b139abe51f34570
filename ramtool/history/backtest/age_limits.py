"""The places at which a piece is replaced at a set age, so that a failure puts off the next job.

Their later jobs cannot be taken as given: a long gap between two is itself the mark of a failure.
"""

from collections import defaultdict
from statistics import median

import numpy as np

from ramtool.history.life_table import NO_EVENT, REPLACED
from ramtool.history.results import Analysis

# A replacement is on time within this log ratio of its place's usual age, and this share of them must be.
_ON_TIME, _MOSTLY = 0.3, 0.8
_FEWEST_CASES = 15


def age_limits(before: Analysis) -> dict[tuple[str, int, str], float]:
    """The usual age at a preventive replacement, by part, installation and position.

    A part has them if the pieces fitted at its failures were mostly kept as long as the others. With few such cases it
    follows the fleet.
    """
    lives = before.lives
    replaced = (lives.outcome == REPLACED) & (lives.end_event != NO_EVENT)
    after_failure = np.isin(lives.start_event, lives.end_event[lives.failed]) & (lives.start_event != NO_EVENT)
    owners = np.repeat(np.arange(len(before.parts)), [part.life_count for part in before.parts.values()])
    places = (owners * len(before.serials) + lives.serial) * len(before.positions) + lives.position
    places = np.unique(places, return_inverse=True)[1]
    regular, size = replaced & ~after_failure, places.max(initial=0) + 1
    counts = np.bincount(places[regular], minlength=size)
    usual = np.bincount(places[regular], lives.time[regular], size) / np.maximum(counts, 1)
    rows = np.flatnonzero(replaced & after_failure & ~lives.estimated & (counts[places] > 0))
    on_time = np.abs(np.log(lives.time[rows] / usual[places[rows]])) < _ON_TIME
    cases, timely = (np.bincount(owners[rows], weights, len(before.parts)) for weights in (None, on_time))
    in_fleet = cases.sum() >= _FEWEST_CASES and timely.sum() >= _MOSTLY * cases.sum()
    by_age = np.where(cases >= _FEWEST_CASES, timely >= _MOSTLY * cases, in_fleet & (2 * timely >= cases))

    ages, parts, chosen = defaultdict(list), list(before.parts), replaced & by_age[owners]
    columns = (owners, lives.serial, lives.position, lives.time)
    for owner, serial, position, age in zip(*(column[chosen].tolist() for column in columns), strict=True):
        ages[parts[owner], serial, before.positions[position]].append(age)
    return {place: median(own) for place, own in ages.items()}
