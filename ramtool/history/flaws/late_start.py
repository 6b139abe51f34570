"""Records that begin long after commissioning. Taken at their word, they show parts that lasted for years.

A new machine is quiet at first, so its later rate says little of what was due. But whatever its life distribution, a
socket renewed every m days on average is renewed at least t / m - 1 times in t days (Wald's identity).
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.history.flaws.bookings import SPAN, Bookings, series
from ramtool.history.flaws.results import LATE_START, Flaw, FlawEvidence, FlawSubject, is_overruled

_SHORTEST_DAYS, _BOOKING_DAYS = 45, 45
_FALSE_ALARM, _ONCE_FOUND = 1e-3, 0.05
# A site with no record at all is not observed if this many days of work were due.
_SILENT = 30.0
_MOST_STRAYS = 5


@dataclass(frozen=True, eq=False)
class Coverage:
    """An entry for each installation, in days since 1970. `commissioned` is NaN where it is unknown."""

    serials: Sequence[str]
    machines: Sequence[str]
    sites: Sequence[str]
    site: np.ndarray
    commissioned: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    daily_hours: np.ndarray
    # The days on which each has any event.
    event_days: Sequence[np.ndarray]


@dataclass(frozen=True)
class _Silence:
    """The time before a first record: the renewals due in it, and the chances of it if the records were complete."""

    until: float
    due: float = 0.0
    chance: float = 1.0
    # The same, for machines that get steadily worse.
    chance_if_ageing: float = 1.0

    def is_clear(self, tests: int) -> bool:
        return self.chance < _FALSE_ALARM / tests and self.chance_if_ageing < _ONCE_FOUND


class _Rates:
    """How often each item is renewed once the records have begun."""

    def __init__(self, rows: Bookings, cover: Coverage, allowance: int) -> None:
        self._rows, self._cover, self._allowance = rows, cover, allowance
        begins = np.full(len(cover.sites), np.inf)
        np.minimum.at(begins, cover.site[rows.serial], rows.day)
        self.begins = np.maximum(begins[cover.site], cover.opens)
        models = {name: code for code, name in enumerate(dict.fromkeys(cover.machines))}
        self._model = np.array([models[name] for name in cover.machines])
        model_of_item = np.array([models[machine] for machine, _, _ in rows.items])
        hours = np.bincount(self._model, (cover.closes - self.begins).clip(0) * cover.daily_hours, len(models))
        later = rows.day > self.begins[rows.serial]
        pieces = np.bincount(rows.item[later], np.minimum(rows.quantity, rows.sockets)[later], len(rows.items))
        sockets = np.ones(len(rows.items))
        sockets[rows.item] = rows.sockets
        rate = pieces / np.maximum(hours[model_of_item], 1.0)
        self._items = [(rate[model_of_item == code], sockets[model_of_item == code]) for code in range(len(models))]
        self.daily = np.array([rate.sum() for rate, _ in self._items])[self._model] * cover.daily_hours
        visits = np.unique(rows.serial * SPAN + rows.day + SPAN // 2)
        self.visit_serial, self.visit_day = visits // SPAN, visits % SPAN - SPAN // 2
        self.visits_a_piece = min(1.0, len(visits) / max(pieces.sum(), 1.0))
        by_day = np.argsort(rows.day, kind="stable")
        self._failures = by_day[rows.failed[by_day]]

    def due(self, members: np.ndarray, since: np.ndarray, until: float) -> float:
        total, cover = 0.0, self._cover
        for index, start in zip(members.tolist(), since.tolist(), strict=True):
            rate, sockets = self._items[self._model[index]]
            ages = np.array([start, min(until, cover.closes[index])]) - cover.commissioned[index]
            before, after = (ages[:, None] * cover.daily_hours[index] * rate - sockets).clip(0).sum(axis=1)
            total += max(0.0, after - before)
        return float(total)

    def silence(self, members: np.ndarray, until: float, after: float = -np.inf) -> _Silence:
        cover = self._cover
        since = np.maximum(cover.opens[members], after)
        old = until - since >= _SHORTEST_DAYS + self._allowance
        if not old.any():
            return _Silence(until)
        members, since = members[old], since[old]
        due = self.due(members, since, until - self._allowance)
        age = float(np.median(until - cover.commissioned[members])) - self._allowance
        quiet = age - float(np.median(since - cover.commissioned[members]))
        inside = np.zeros(len(cover.serials), dtype=bool)
        inside[members] = True
        days = self.visit_day[inside[self.visit_serial]] - until
        chance = ageing = 1.0
        for span in (quiet / 16, quiet / 4, quiet, 4 * quiet):
            visits = int(np.count_nonzero((days > 0) & (days <= span)))
            steady = float(self.daily[members] @ (cover.closes[members] - until).clip(0, span))
            if visits and steady and span <= quiet:
                chance = min(chance, 3 * (steady / (steady + due)) ** visits)
            silent, heard = age**2 - (age - quiet) ** 2, (age + span) ** 2 - age**2
            ageing = min(ageing, (heard / (heard + silent)) ** visits)
        if after == -np.inf:
            chance = min(chance, self._abrupt(inside, until, age, quiet))
        return _Silence(until, due, chance, ageing)

    def _abrupt(self, inside: np.ndarray, until: float, age: float, quiet: float) -> float:
        """The chance that so many different parts first fail so soon after none did, at a steep wear-out."""
        rows = self._rows
        own = self._failures[inside[rows.serial[self._failures]]]
        days = np.unique(rows.day[own[np.unique(rows.part[own], return_index=True)[1]]]) - until
        days = days[days > 0]
        silent, heard = age**4 - (age - quiet) ** 4, (age + days) ** 4 - age**4
        return 10 * float(np.min((heard / (heard + silent)) ** np.arange(1, len(days) + 1), initial=1.0))

    def first_record(self, members: np.ndarray, tests: int) -> _Silence | None:
        """A few stray rows, such as mistyped years, do not begin the records. None if there is no record."""
        cover = self._cover
        days = np.unique(np.concatenate([cover.event_days[i][cover.event_days[i] >= cover.opens[i]] for i in members]))
        if not len(days):
            return None
        for strays in range(min(_MOST_STRAYS, len(days) // 30), 0, -1):
            if self.silence(members, days[strays], days[strays - 1]).is_clear(tests * _MOST_STRAYS):
                return self.silence(members, days[strays])
        return self.silence(members, days[0])


def check_late_start(
    rows: Bookings, cover: Coverage, books_late: bool, overruled: Collection[str]
) -> tuple[Flaw | None, dict[int, int]]:
    """The flaw, and the day on which observation starts for each installation that it concerns."""
    known = np.flatnonzero(np.isfinite(cover.commissioned) & (cover.closes > cover.opens))
    if not len(known) or not len(rows.day):
        return None, {}
    rates = _Rates(rows, cover, _BOOKING_DAYS * books_late)
    starts: dict[int, int] = {}
    concerned: dict[int, int] = {}
    subjects = []
    for name, members, silence, in_doubt in _late(rates, cover, known):
        late = [index for index in members.tolist() if cover.opens[index] < silence.until]
        applied = not any(is_overruled(overruled, LATE_START, n) for n in (name, cover.sites[cover.site[late[0]]]))
        until = {index: int(min(silence.until, cover.closes[index])) for index in late}
        concerned |= until
        starts |= until if applied else {}
        figures = {
            "first_record": float(silence.until) if math.isfinite(silence.until) else math.nan,
            "commissioned": float(cover.commissioned[late].min()),
            "due": rates.due(np.array(late), cover.opens[late], silence.until),
            "installations": len(late),
        }
        subjects.append(FlawSubject(name, applied, in_doubt, figures))
    if not subjects:
        return None, {}
    shown = np.array(sorted(starts or concerned))
    models = {cover.machines[index] for index in shown}
    years = sum(concerned[index] - cover.opens[index] for index in shown) / 365.25
    return Flaw(
        LATE_START,
        bool(starts),
        {"installations": len(shown), "years": float(years), "due": sum(s.figures["due"] for s in subjects)},
        _evidence(rows, cover, rates, np.array(sorted(concerned))),
        tuple(subjects),
        tuple(sorted({part for machine, _, part in rows.items if machine in models})),
    ), starts


def _late(rates: _Rates, cover: Coverage, known: np.ndarray) -> list[tuple[str, np.ndarray, _Silence, bool]]:
    """The sites, and then single installations, whose records begin late; and whether each is in doubt."""
    groups = {code: known[cover.site[known] == code] for code in np.unique(cover.site[known]).tolist()}
    silences = {code: rates.first_record(members, len(groups)) for code, members in groups.items()}
    heard = [silence for silence in silences.values() if silence]
    fleet = rates.first_record(known, 1)
    together = fleet is not None and fleet.is_clear(2)
    found = together or any(silence.is_clear(len(groups)) for silence in heard) or _jointly(heard)
    late = []
    for code, members in groups.items():
        silence, name = silences[code], cover.sites[code]
        before = fleet is not None and together and cover.opens[members].min() < fleet.until - _SHORTEST_DAYS
        if silence is None:
            if rates.due(members, cover.opens[members], math.inf) * rates.visits_a_piece >= _SILENT:
                late.append((name, members, _Silence(math.inf), False))
            elif fleet and before:
                late.append((name, members, fleet, False))
            continue
        clear = before or silence.is_clear(len(groups))
        if clear or (found and silence.chance < _ONCE_FOUND):
            late.append((name, members, silence, not clear and silence.chance > _FALSE_ALARM))
        for index in members.tolist() if len(members) > 1 else ():
            days, alone = cover.event_days[index], np.array([index])
            if not len(days):
                due = rates.due(alone, np.maximum(cover.opens[alone], silence.until), math.inf)
                if due * rates.visits_a_piece >= _SILENT:
                    late.append((cover.serials[index], alone, _Silence(math.inf), False))
            elif (own := rates.silence(alone, days[0], silence.until)).is_clear(len(known)):
                late.append((cover.serials[index], alone, own, False))
    return late


def _jointly(silences: list[_Silence]) -> bool:
    """Many small sites, none clear alone. Fisher's combination, by Chernoff's bound on its tail."""
    if len(silences) < 2:
        return False
    for chances, level in (
        ([s.chance for s in silences], _FALSE_ALARM),
        ([s.chance_if_ageing for s in silences], 0.05),
    ):
        mean = float(-np.log(np.clip(chances, 1e-300, 1)).mean())
        if mean <= 1 or len(silences) * (mean - 1 - math.log(mean)) < -math.log(level):
            return False
    return True


def _evidence(rows: Bookings, cover: Coverage, rates: _Rates, members: np.ndarray) -> FlawEvidence:
    """Pieces renewed in each quarter on the installations concerned, and at their later rate since commissioning."""
    opens, closes = cover.opens[members], cover.closes[members]
    edges = np.linspace(opens.min(), closes.max(), int(np.clip((closes.max() - opens.min()) // 91, 4, 120)) + 1)
    own = np.isin(rows.serial, members)
    observed = np.histogram(rows.day[own], edges, weights=np.minimum(rows.quantity, rows.sockets)[own])[0]
    expected = np.diff(edges[:, None].clip(opens, closes), axis=0) @ rates.daily[members]
    quarters = 365.25 / 4 / (edges[1] - edges[0])
    years = 1970 + (edges[:-1] + edges[1:]) / 2 / 365.2425
    return FlawEvidence(series(years), series(observed * quarters), series(expected * quarters))
