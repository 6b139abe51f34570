"""The crews of a line's bucket problem: their hours in each bucket, and where those come from."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from ramtool.core.formatting import format_examples, format_list, percent
from ramtool.domain.records import Crew
from ramtool.scheduling.capacity.problem import BucketCrew
from ramtool.services.line import Line
from ramtool.services.schedule.calendar import Buckets, SpecialDays
from ramtool.services.site_defaults import SiteDefaults, site_notices
from ramtool.services.unpriced_tasks import delay_is_priced

_HOUR = timedelta(hours=1)


def bucket_crews(
    line: Line, buckets: Buckets, special_days: tuple[SpecialDays, ...], site: SiteDefaults
) -> tuple[BucketCrew, ...]:
    def capacity(crew: Crew) -> tuple[float, ...]:
        if crew.crew not in _shares(line, site):
            return buckets.capacity(crew, special_days)
        on_shift = buckets.capacity(crew, special_days, _person_hours(site, crew.crew, buckets))
        extra = np.array(buckets.capacity(crew, special_days, np.zeros(buckets.hours)))
        usual = np.array(on_shift) - extra
        # The lines take turns, so a job that the site has the hours for is not refused for being above the share.
        longest = max((task.duration * task.workers for task in line.tasks if crew.crew in task.crews), default=0.0)
        return tuple((np.maximum(site.shares[crew.crew] * usual, np.minimum(usual, longest)) + extra).round(6).tolist())

    return tuple(BucketCrew(crew.crew, crew.hourly_cost, capacity(crew)) for crew in line.crews)


def crew_notices(line: Line, site: SiteDefaults, noun: str) -> Iterator[str]:
    shares, taken, beyond = _shares(line, site), [], []
    if shares:
        shared = [f"{percent(share, 0)} of {crew}" for crew, share in shares.items() if share < 1]
        part = f", of which this line has {format_list(shared)} by today's work" if shared else ""
        taken.append(f"the hours on shift in each {noun}, less holidays{part}")
    if clock := list(site.clock_words()):
        taken.append(f"{format_list(clock)} for the due dates")
    if site.has_windows:
        beyond.append("the line's stop windows and their costs")
    if site.shares:
        beyond.append(f"the heads at one moment, as it counts only the hours of a {noun}")
    if site.closures and any(map(delay_is_priced, line.scheduled)):
        beyond.append("a closure in the ageing of parts that wear out")
    yield from site_notices(site, taken, beyond)
    if shares and (others := [crew.crew for crew in line.crews if crew.crew not in shares]):
        yield f"The weekly hours of the crews table are taken for {format_examples(others, 'crew')} with no shifts."


def _shares(line: Line, site: SiteDefaults) -> dict[str, float]:
    on_line = {crew.crew for crew in line.crews} if site.settings.crew_hours else ()
    return {crew: share for crew, share in site.shares.items() if crew in on_line}


def _person_hours(site: SiteDefaults, crew: str, buckets: Buckets) -> np.ndarray:
    """In each hour from the start of the first bucket."""
    edges, so_far = [0.0], [0.0]
    for shift in site.shifts:
        if there := shift.crews.get(crew):
            begins = (shift.start - buckets.start) / _HOUR
            edges += [begins + there.start, begins + there.end]
            so_far += [so_far[-1], so_far[-1] + there.heads * (there.end - there.start)]
    return np.diff(np.interp(np.arange(buckets.hours + 1), edges, so_far))
