from datetime import date, datetime

import pytest

from ramtool.core.errors import InputError
from ramtool.history.backtest import backtesting
from ramtool.report.writing import write_report
from ramtool.services.analysis import choose_model
from ramtool.services.backtest import BACKTEST, CHOSEN, backtest
from ramtool.services.review.reviewing import REVIEW


def test_a_chosen_date_leaves_the_review_and_the_usual_backtest_alone(tiny_project):
    usual, line = backtest(tiny_project), tiny_project.fleet().lines[0]
    chosen = backtest(tiny_project, datetime(2024, 3, 15, 12))
    assert (usual.start, chosen.start) == (date(2025, 7, 1), date(2024, 3, 15))
    assert chosen.total.actual > usual.total.actual
    assert tiny_project.current_result(BACKTEST).total == usual.total
    assert tiny_project.current_result(BACKTEST, CHOSEN).parts == chosen.parts
    assert tiny_project.current_result(REVIEW, line)
    assert backtest(tiny_project, date(2025, 1, 1)).start == date(2025, 1, 1)
    with pytest.raises(InputError, match="must be a date"):
        backtest(tiny_project, "2025-01-01")


def test_it_is_made_again_only_after_a_change_that_bears_on_it(tiny_project, monkeypatch):
    usual, runs, real = backtest(tiny_project), [], backtesting.backtest_fleet
    monkeypatch.setattr(backtesting, "backtest_fleet", lambda *args, **more: runs.append(1) or real(*args, **more))
    with tiny_project.change("edit") as change:
        change.update("tasks", tiny_project.rows("tasks")[0]["id"], {"duration_hours": 7.5})
    assert backtest(tiny_project).total == usual.total and not runs
    assert tiny_project.current_result(BACKTEST)

    busiest = max(usual.parts, key=lambda part: part.before)
    choose_model(tiny_project, busiest.part, "exponential")
    assert backtest(tiny_project).part(busiest.part).predicted != busiest.predicted and len(runs) == 1


def test_the_report_has_it_once(tiny_project, tmp_path):
    write_report(tiny_project, tmp_path / "all.html")
    page, total = (tmp_path / "all.html").read_text(encoding="utf-8"), backtest(tiny_project).total
    assert page.count(f"(90% interval {total.low} to {total.high}); {total.actual} were booked") == 1
