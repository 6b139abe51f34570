"""One part's lives with the analyst's exclusions applied, and its masked events assigned to likely sockets."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.history.choices import Exclusion
from ramtool.history.common_shape import CommonShapeFit, CommonShapeSample, Point
from ramtool.history.exclusions import mark_excluded
from ramtool.history.life_table import Lives
from ramtool.history.lives import PartHistory
from ramtool.history.sockets import MaskedSegment


@dataclass(frozen=True, eq=False)
class PartSample:
    """`lives` holds the certain lives and one imputation of each masked segment; `segment_of` says which, or -1."""

    lives: Lives
    segment_of: np.ndarray
    segments: Sequence[MaskedSegment]
    progress: Progress

    @classmethod
    def of(cls, history: PartHistory, progress: Progress) -> "PartSample":
        """Masked segments are imputed under the Weibull fit of the whole part."""
        lives, segments = history.as_recorded()
        certain = cls(lives, np.full(len(lives), -1), segments, progress)
        if not segments:
            return certain
        sample = CommonShapeSample(lives, np.zeros(len(lives), np.intp), segments, [0] * len(segments), progress)
        fitted = sample.fit("weibull")
        point = fitted.point if fitted else Point(sample.first_guess().locations, -0.5)
        return certain.with_imputations(dict(enumerate(sample.assignments("weibull", point))))

    @classmethod
    def complete(cls, lives: Lives) -> "PartSample":
        """Of lives that are taken as they are."""
        return cls(lives, np.full(len(lives), -1), (), SILENT)

    @property
    def included(self) -> Lives:
        return self.lives[~self.lives.excluded]

    def excluding(
        self, excluded: Iterable[Exclusion], serials: Sequence[str], positions: Sequence[str]
    ) -> "PartSample":
        lives = mark_excluded(self.lives, excluded, serials, positions)
        events = frozenset(lives.end_event[lives.excluded & lives.estimated].tolist())
        segments = (
            [dataclasses.replace(segment, excluded=events) for segment in self.segments] if events else self.segments
        )
        return dataclasses.replace(self, lives=lives, segments=segments)

    def grouped(self, group_at: Callable[[np.ndarray], np.ndarray]) -> "PartSample":
        lives = dataclasses.replace(self.lives, group=group_at(self.lives.places).astype(np.int32))
        return dataclasses.replace(self, lives=lives)

    def segments_in(self, groups: Sequence[int]) -> dict[int, int]:
        """Masked segments that lie wholly in one of the groups, each with that group's place among them."""
        rows = self.segment_of >= 0
        lowest, highest = np.full(len(self.segments), np.iinfo(np.int32).max), np.full(len(self.segments), -1)
        np.minimum.at(lowest, self.segment_of[rows], self.lives.group[rows])
        np.maximum.at(highest, self.segment_of[rows], self.lives.group[rows])
        whole = np.flatnonzero((lowest == highest) & np.isin(lowest, groups)).tolist()
        return {segment: groups.index(lowest[segment]) for segment in whole}

    def sample(self, groups: Sequence[int]) -> CommonShapeSample:
        """`groups` is in rising order. A segment that straddles groups keeps its imputed lives."""
        segments, lives = self.segments_in(groups), self.lives
        lives = lives[np.isin(lives.group, groups) & ~lives.excluded & ~np.isin(self.segment_of, list(segments))]
        own = [self.segments[index] for index in segments]
        return CommonShapeSample(
            lives, np.searchsorted(groups, lives.group), own, list(segments.values()), self.progress
        )

    def imputations(
        self, groups: Sequence[int], sample: CommonShapeSample, fitted: CommonShapeFit
    ) -> dict[int, list[int]]:
        """The sockets renewed in each segment of those groups, drawn under their fit."""
        return dict(zip(self.segments_in(groups), sample.assignments(fitted.model, fitted.point), strict=True))

    def with_imputations(self, imputations: dict[int, list[int]]) -> "PartSample":
        """The new lives are not yet marked with their groups and exclusions."""
        kept = ~np.isin(self.segment_of, list(imputations))
        rows = {index: self.segments[index].lives(chosen) for index, chosen in imputations.items()}
        imputed = Lives.from_rows([row for own in rows.values() for row in own])
        owners = np.repeat(np.array(list(rows), dtype=int), [len(own) for own in rows.values()])
        lives = Lives.joined([self.lives[kept], imputed])
        return dataclasses.replace(self, lives=lives, segment_of=np.append(self.segment_of[kept], owners))
