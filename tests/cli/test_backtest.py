import json
from collections import Counter

import pytest

from ramtool.cli.main import main
from ramtool.services.project import Project


def test_backtest(tiny_project, capsys):
    assert main(["backtest", str(tiny_project.path), "--from", "2025-01-15", "--json"]) == 0
    found, events = json.loads(capsys.readouterr().out), tiny_project.events()
    booked = Counter(events[(events["kind"] == "corrective") & (events["date"] >= "2025-01-15")]["part"])
    assert (found["from"], found["until"], found["actual"]) == ("2025-01-15", "2026-06-30", booked.total())
    assert {part["part"]: part["actual"] for part in found["parts"] if part["actual"]} == booked
    assert found["low"] < found["predicted"] < found["high"]
    assert sum(month["predicted"] for month in found["months"]) == pytest.approx(found["predicted"])
    assert [month["month"] for month in found["months"]][::17] == ["2025-01", "2026-06"]

    assert main(["backtest", str(tiny_project.path)]) == 0
    text = capsys.readouterr().out
    assert "From 2025-07-01 to 2026-06-30" in text and "cannot give advice of high confidence" in text


@pytest.mark.parametrize(("start", "cause"), [("soon", "--from: 'soon' is not a date"), ("2031-01-01", "outside")])
def test_a_bad_date_is_refused(tiny_project, capsys, start, cause):
    assert main(["backtest", str(tiny_project.path), "--from", start]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("more", [[], ["--from", "2025-01-01"]])
def test_an_empty_project_says_what_it_lacks(tmp_path, capsys, more):
    Project.create(tmp_path / "empty.ramtool").close()
    assert main(["backtest", str(tmp_path / "empty.ramtool"), *more]) == 2
    assert "corrective event" in capsys.readouterr().err
