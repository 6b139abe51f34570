"""A small simulated project whose records start late, and hold follow-ups and repairs."""

from ramtool.services.project import Project
from ramtool.services.review.reviewing import review_fleet
from sample_db.flaws import Flaws
from sample_db.generator import generate


def rough_project(tmp_path_factory):
    """Made and reviewed once in a run. Copy it before changing it."""
    path = tmp_path_factory.getbasetemp() / "rough records.ramtool"
    if not path.exists():
        sample = generate(1, "tiny", Flaws(late_start=0.5, follow_ups=0.3, follow_up_days=4, repairs=0.1))
        with Project.create(path) as project:
            with project.change("fill") as change:
                for table, rows in sample.tables.items():
                    change.insert(table, rows)
            review_fleet(project)
    return path
