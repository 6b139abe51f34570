"""What the Opportunities page stores."""

from datetime import datetime

from ramtool.services.cases import example_path
from ramtool.services.opportunities import records as opportunities
from ramtool.services.opportunities import solving


def fill(project, line):
    stops = (opportunities.LineStop(datetime(2026, 9, 14), 15.0, "Audit"),)
    project.decide("stops", opportunities.line_decisions(line), {"": opportunities.LineInputs(stops)})
    solving.plan_line_work_packages(project, line)
    title, case, _ = solving.read_opportunity_file(example_path("opportunities", "five-components-opportunity"))
    solving.plan_case_work_packages(project, opportunities.OPPORTUNITY_CASES.add(project, title, case))
