"""Every class of settings that a line's results depend on, in the order of the work."""

from typing import Any

from ramtool.history.choices import AnalysisSettings
from ramtool.study.review.settings import CostSettings, ReviewSettings
from ramtool.study.schedule.settings import ScheduleSettings
from ramtool.study.spares import SparesSettings
from ramtool.study.stops.settings import StopSettings

SETTINGS: tuple[Any, ...] = (
    AnalysisSettings,
    CostSettings,
    ReviewSettings,
    ScheduleSettings,
    SparesSettings,
    StopSettings,
)
