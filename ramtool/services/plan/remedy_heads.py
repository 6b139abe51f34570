"""The first remedy of a site whose crews are short of hours: more heads every week, by doubling and bisection."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ramtool.scheduling.calendar.conflicts import CalendarConflict
from ramtool.scheduling.calendar.feasibility import Trial
from ramtool.scheduling.calendar.problem import SLACK, Shift
from ramtool.services.plan.amendments import CalendarDraft
from ramtool.services.plan.problem import SiteProblem
from ramtool.services.plan.remedy_records import SiteRemedy

_MENDED_BY_HEADS = {"heads", "rounds", "overload", "overrun"}
# The trials on the crews' main weekdays, and on every shift.
_WEEKDAY_TRIALS, _TRIALS = 2, 5

TryRemedy = Callable[[SiteRemedy], Trial]


class WeeklyHeads:
    """`untried` is the fewest heads that have not failed, until a remedy has given a valid plan."""

    def __init__(self, basis: SiteProblem, conflicts: Sequence[CalendarConflict]) -> None:
        self._basis, self._shifts = basis, {shift.id: shift for shift in basis.problem.shifts}
        self._conflicts = conflicts if all(each.cause in _MENDED_BY_HEADS for each in conflicts) else ()
        self.untried: SiteRemedy | None = None

    def search(self, attempt: TryRemedy) -> None:
        """On each crew's main weekday, if the conflicts lie there, and else on every shift."""
        for weekly in (True, False) if self._conflicts else ():
            if (least := self._least(weekly)) and self._double(attempt, least, weekly):
                break
        self.untried = None

    def reduce(self, attempt: TryRemedy, remedy: SiteRemedy) -> None:
        """Take away one head at a time, for an `attempt` that tries harder than the last."""
        heads, weekly = dict(remedy.heads), bool(remedy.weekdays)
        for crew in heads:
            while heads[crew] > 1 and attempt(self._remedy(heads | {crew: heads[crew] - 1}, weekly)).valid:
                heads[crew] -= 1

    def _double(self, attempt: TryRemedy, least: dict[str, int], weekly: bool) -> bool:
        # Jobs never pack without gaps, and a trial that fails takes longest. So the first is generous.
        overloaded = {each.crew for each in self._conflicts if each.cause == "overload"}
        heads = {crew: fewest * (4 if crew in overloaded else 2) for crew, fewest in least.items()}
        for _ in range(_WEEKDAY_TRIALS if weekly else _TRIALS):
            self.untried = self._remedy(least, weekly)
            if (trial := attempt(self._remedy(heads, weekly))).valid:
                self.untried = None
                self._bisect(attempt, least, heads, weekly)
                return True
            if not trial.crews:
                break
            for crew in sorted(trial.crews):
                least[crew] = heads.get(crew, 0) + 1
                heads[crew] = max(1, 2 * heads.get(crew, 0))
        return False

    def _bisect(self, attempt: TryRemedy, least: Mapping[str, int], heads: dict[str, int], weekly: bool) -> None:
        for crew, low in least.items():
            # The search may have been about to mend the overruns of one of several crews.
            proven = any(each.proven and each.crew == crew for each in self._conflicts)
            if low == 1 and not proven and sum(heads.values()) > heads[crew]:
                low = 0
            while low < heads[crew]:
                middle = (low + heads[crew]) // 2
                if attempt(self._remedy(heads | {crew: middle}, weekly)).valid:
                    heads[crew] = middle
                else:
                    low = middle + 1

    def _least(self, weekly: bool) -> dict[str, int]:
        """For each crew, the heads that make up for what its conflicts lack. Empty if some lie on other days."""
        least: dict[str, int] = {}
        for conflict in self._conflicts:
            crew, lacking = conflict.crew, conflict.needed - conflict.available
            if conflict.cause == "overload":
                day = self._main_weekday(crew) if weekly else None
                shifts = (self._shifts[name] for name in conflict.shifts if day in (None, self._weekday(name)))
                if not (hours := sum(_hours(shift, crew) for shift in shifts)):
                    return {}
                lacking /= hours
            elif conflict.cause != "heads":
                lacking = 1
            least[crew] = max(least.get(crew, 1), math.ceil(lacking - SLACK))
        return least

    def _weekday(self, shift: str) -> int:
        return self._basis.shift_starts[shift].weekday()

    def _main_weekday(self, crew: str) -> int | None:
        """That of the most hours in which a line may stop, and then of the most heads. None if it works no other."""
        stopping, attendance = Counter[int](), Counter[int]()
        for name, shift in self._shifts.items():
            if hours := _hours(shift, crew):
                stopping[self._weekday(name)] += round(60 * hours) * bool(shift.stops)
                attendance[self._weekday(name)] += round(60 * hours) * shift.heads[crew]
        return max(attendance, key=lambda day: (stopping[day], attendance[day])) if len(attendance) > 1 else None

    def _remedy(self, heads: Mapping[str, int], weekly: bool) -> SiteRemedy:
        draft, added = CalendarDraft(self._basis), tuple(each for each in sorted(heads.items()) if each[1])
        days = {crew: day for crew, _ in added if weekly and (day := self._main_weekday(crew)) is not None}
        for crew, more in added:
            draft.add_heads(crew, more, days.get(crew))
        hours = sum(
            more * _hours(shift, crew)
            for crew, more in added
            for name, shift in self._shifts.items()
            if days.get(crew) in (None, self._weekday(name))
        )
        return SiteRemedy(draft.amendment(), heads=added, person_hours=hours, weekdays=tuple(days.items()))


def _hours(shift: Shift, crew: str) -> float:
    """What one more head would add."""
    comes, goes = shift.crew_span(crew)
    return goes - comes if shift.heads.get(crew) else 0.0
