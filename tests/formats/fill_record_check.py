"""What the record check stores."""

from ramtool.services.analysis import ANALYSIS_INPUTS
from ramtool.services.record_check import READING_COMPARISON, ComparedAdvice, ReadingComparison


def fill(project, line):
    moved = ComparedAdvice(line, "A/T", "Replace the belt", 2000.0, 1500.0, None, 120.0, -35.5, 60.0)
    comparison = ReadingComparison("late_start", "North", 12, 900.0, 640.0, 735.5, (moved,))
    project.save_result(READING_COMPARISON, "late_start/North", comparison, project.snapshot(*ANALYSIS_INPUTS))
