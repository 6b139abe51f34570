"""Every class of settings that a line's results depend on, in the order of the work."""

from typing import Any

from ramtool.history.choices import AnalysisSettings
from ramtool.services.review.settings import CostSettings, ReviewSettings
from ramtool.services.schedule.settings import ScheduleSettings
from ramtool.services.spares import SparesSettings
from ramtool.services.stops.settings import StopSettings

SETTINGS: tuple[Any, ...] = (
    AnalysisSettings,
    CostSettings,
    ReviewSettings,
    ScheduleSettings,
    SparesSettings,
    StopSettings,
)
