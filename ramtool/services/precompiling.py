"""Fill the compiler's cache after an install, so that a first plan has its whole time limit."""

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.bounds.stages import compile_bounds
from ramtool.scheduling.calendar.search import compile_search
from ramtool.scheduling.stops.solve import compile_searches


def compile_planners(progress: Progress = SILENT) -> None:
    compile_search()
    compile_bounds()
    compile_searches(progress)
