"""A later export corrects or cancels a known order, whichever way the order came in."""

from datetime import datetime

import pytest

from ramtool.services.importing.exporting import export_tables
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.sample import create_sample

FIRST = {
    "work_order": "7",
    "date": datetime(2024, 1, 10),
    "serial": "S",
    "part": "A",
    "position": "Left",
    "kind": "corrective",
    "quantity": 2,
    "downtime_hours": 3,
    "note": "leak",
    "action": "replace",
    "cost": 100,
}
CORRECTED = {
    "date": datetime(2024, 2, 2),
    "serial": "T",
    "part": "B",
    "position": "Right",
    "kind": "preventive",
    "quantity": 1,
    "downtime_hours": 1,
    "note": "planned",
    "action": "repair",
    "cost": 80,
}
SAP = {"work_order": "Order", "date": "Actual start", "serial": "Equipment", "part": "Material", "kind": "Order type"}


def export(*rows, headings=None):
    lines = [[(headings or {}).get(name, name) for name in rows[0]], *(map(str, row.values()) for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def stored(project, names=FIRST):
    return [{name: row[name] for name in names} for row in project.rows("events")]


@pytest.fixture(params=["the same export", "another export", "no import"])
def known(request, project, load):
    if request.param == "no import":
        load(installations="serial,machine\nS,M\n", parts="part,unit_cost\nA,1\n")
        with project.change("add") as change:
            change.insert("events", [FIRST])
    else:
        load(orders=export(FIRST, headings=SAP if request.param == "another export" else None))


def test_each_corrected_field_takes_effect_in_turn(project, load, known):
    row = FIRST
    for name, value in CORRECTED.items():
        result = load(orders=export(row := row | {name: value}))
        assert stored(project) == [row] and result.updated["events"] == 1
    assert load(orders=export(row)).summary.startswith("Nothing new")


def test_a_narrower_export_corrects_only_what_it_gives_and_does_so_twice(project, load, known):
    for kind in ("preventive", "corrective"):
        row = {name: FIRST[name] for name in SAP} | {"kind": kind}
        load(list=export(row, headings=SAP))
        assert stored(project) == [FIRST | {"kind": kind}]


def test_a_cancelled_order_is_removed_and_undo_brings_it_back(project, load, known):
    result = load(orders=export(FIRST | {"Status": "Cancelled"}))
    assert (project.count("events"), result.removed) == (0, 1) and "1 event was removed" in result.summary
    project.undo()
    assert stored(project) == [FIRST]


def test_an_older_export_takes_back_no_correction_or_cancellation(project, load):
    other = FIRST | {"work_order": "8", "part": "B"}
    older = export(FIRST | {"Status": "COMP"}, other | {"Status": "COMP"})
    newer = export(FIRST | {"kind": "preventive", "Status": "COMP"}, other | {"Status": "CAN"})
    for text in (older, newer, older, older.replace("COMP", "WAPPR")):
        load(orders=text)
    assert stored(project) == [FIRST | {"kind": "preventive"}]


def test_a_correction_passes_an_edit_of_another_cell_but_not_of_its_own(project, load):
    load(orders=export(FIRST))
    with project.change("edit") as change:
        change.update("events", project.rows("events")[0]["id"], {"note": "mine"})
    load(orders=export(FIRST | {"kind": "preventive"}))
    assert stored(project) == [FIRST | {"kind": "preventive", "note": "mine"}]
    result = load(orders=export(FIRST | {"kind": "preventive", "note": "theirs"}))
    assert stored(project)[0]["note"] == "mine" and "edit-kept" in {each.code for each in result.findings}


def test_a_list_with_no_parts_recodes_and_cancels_all_parts_of_an_order(project, load):
    parts = [FIRST, FIRST | {"part": "B"}]
    load(orders=export(*parts))
    header = {name: FIRST[name] for name in ("work_order", "date", "serial")} | {"cost": 500}
    for kind in ("preventive", "preventive", "corrective"):
        load(list=export(header | {"kind": kind}, headings=SAP))
        assert stored(project) == [row | {"kind": kind} for row in parts]
    assert load(list=export(header | {"System status": "TECO DLFL"}, headings=SAP)).removed == 2


def test_goods_issues_do_not_make_a_preventive_order_a_failure(project, load):
    load(orders=export(FIRST | {"kind": "preventive"}))
    load(issues="Posting date,Equipment,Material,Order,MvT,Quantity\n2024-01-12,S,A,7,261,2-\n")
    assert stored(project) == [FIRST | {"kind": "preventive"}]


def test_standing_orders_and_files_for_one_part_stay_apart(project, load):
    monthly = [FIRST | {"date": datetime(2024, month, 1)} for month in (1, 2, 3)]
    load(orders=export(*monthly[:2]))
    load(orders=export(monthly[2]))
    load(belts=export(*(row | {"part": "B"} for row in monthly)))
    assert project.count("events") == 6
    assert load(orders=export(monthly[0] | {"Status": "CAN"})).removed == 1


def test_a_recoded_and_a_cancelled_order_of_the_sample(tmp_path, write):
    create_sample(tmp_path / "sample.ramtool", size="tiny")
    with Project.open(tmp_path / "sample.ramtool") as project:
        before = project.rows("events")
        recoded, cancelled = [
            row for row in before if row["kind"] == "corrective" and row["part"] and row["work_order"]
        ][:2]
        rows = ({name: row[name] for name in SAP} for row in (recoded, cancelled))
        text = export(next(rows) | {"kind": "PM02", "Status": "TECO"}, next(rows) | {"Status": "DLFL"}, headings=SAP)
        import_files(project, write("orders.csv", text))
        after = [row | {"kind": "preventive"} if row is recoded else row for row in before if row is not cancelled]
        assert project.rows("events") == after
        export_tables(project, tmp_path / "out")
        assert import_files(project, tmp_path / "out" / "events.csv").summary.startswith("Nothing new")
        assert project.rows("events") == after
