"""What the Weibull studies page stores."""

from ramtool.importing.reading import read_text
from ramtool.services.studies import settings
from ramtool.services.studies.reading import example_text, new_study
from ramtool.services.studies.records import StudySource, add_study, with_settings


def fill(project, line):
    source = StudySource.of([read_text(example_text(), name="Bearings")], example_text())
    study = with_settings(
        new_study(source),
        unit="km",
        excluded=(3,),
        fit=settings.FitSettings("rrx", 2.0, "weibull", "fisher", 0.9),
        replacement=settings.ReplacementSettings(100.0, 900.0),
        forecast=settings.ForecastSettings(300.0, 6),
        demonstration=settings.DemonstrationSettings(life=2000.0, failures=1, test_time=3000.0),
    )
    add_study(project, "Bearings", study, source)
