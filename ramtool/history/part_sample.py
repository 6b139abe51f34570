"""One part's lives with the analyst's exclusions applied, and a likely reading of its unknown sockets."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import Progress
from ramtool.history.choices import Exclusion
from ramtool.history.common_shape import CommonShapeFit, CommonShapeSample, Point
from ramtool.history.exclusions import mark_excluded
from ramtool.history.life_table import Lives
from ramtool.history.lives import PartHistory
from ramtool.history.sockets import MaskedSegment


@dataclass(frozen=True, eq=False)
class PartSample:
    """`lives` holds the certain lives and one reading of each tangle; `tangle_of` says which, or -1."""

    lives: Lives
    tangle_of: np.ndarray
    tangles: Sequence[MaskedSegment]
    progress: Progress

    @classmethod
    def of(cls, history: PartHistory, progress: Progress) -> "PartSample":
        """The tangles are read under the Weibull fit of the whole part."""
        certain = cls(history.certain, np.full(len(history.certain), -1), history.tangles, progress)
        if not history.tangles:
            return certain
        whole = [0] * len(history.tangles)
        sample = CommonShapeSample(
            history.certain, np.zeros(len(history.certain), np.intp), history.tangles, whole, progress
        )
        fitted = sample.fit("weibull")
        point = fitted.point if fitted else Point(sample.first_guess().locations, -0.5)
        return certain.with_readings(dict(enumerate(sample.assignments("weibull", point))))

    @property
    def included(self) -> Lives:
        return self.lives[~self.lives.excluded]

    def excluding(
        self, excluded: Iterable[Exclusion], serials: Sequence[str], positions: Sequence[str]
    ) -> "PartSample":
        lives = mark_excluded(self.lives, excluded, serials, positions)
        events = frozenset(lives.end_event[lives.excluded & lives.estimated].tolist())
        tangles = [dataclasses.replace(tangle, excluded=events) for tangle in self.tangles] if events else self.tangles
        return dataclasses.replace(self, lives=lives, tangles=tangles)

    def grouped(self, group_at: Callable[[np.ndarray], np.ndarray]) -> "PartSample":
        lives = dataclasses.replace(self.lives, group=group_at(self.lives.places).astype(np.int32))
        return dataclasses.replace(self, lives=lives)

    def tangles_in(self, groups: Sequence[int]) -> dict[int, int]:
        """Tangles that lie wholly in one of the groups, each with that group's place among them."""
        rows = self.tangle_of >= 0
        lowest, highest = np.full(len(self.tangles), np.iinfo(np.int32).max), np.full(len(self.tangles), -1)
        np.minimum.at(lowest, self.tangle_of[rows], self.lives.group[rows])
        np.maximum.at(highest, self.tangle_of[rows], self.lives.group[rows])
        whole = np.flatnonzero((lowest == highest) & np.isin(lowest, groups)).tolist()
        return {tangle: groups.index(lowest[tangle]) for tangle in whole}

    def sample(self, groups: Sequence[int]) -> CommonShapeSample:
        """`groups` is in rising order. A tangle that straddles groups is taken as it was read."""
        tangles, lives = self.tangles_in(groups), self.lives
        lives = lives[np.isin(lives.group, groups) & ~lives.excluded & ~np.isin(self.tangle_of, list(tangles))]
        own = [self.tangles[index] for index in tangles]
        return CommonShapeSample(
            lives, np.searchsorted(groups, lives.group), own, list(tangles.values()), self.progress
        )

    def readings(
        self, groups: Sequence[int], sample: CommonShapeSample, fitted: CommonShapeFit
    ) -> dict[int, list[int]]:
        """The sockets renewed in each tangle of those groups, drawn under their fit."""
        return dict(zip(self.tangles_in(groups), sample.assignments(fitted.model, fitted.point), strict=True))

    def with_readings(self, readings: dict[int, list[int]]) -> "PartSample":
        """The new lives are not yet marked with their groups and exclusions."""
        kept = ~np.isin(self.tangle_of, list(readings))
        rows = {index: self.tangles[index].lives(chosen) for index, chosen in readings.items()}
        read = Lives.from_rows([row for own in rows.values() for row in own])
        owners = np.repeat(np.array(list(rows), dtype=int), [len(own) for own in rows.values()])
        lives = Lives.joined([self.lives[kept], read])
        return dataclasses.replace(self, lives=lives, tangle_of=np.append(self.tangle_of[kept], owners))
