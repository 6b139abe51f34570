"""Work orders: their action, side, failure mode and cost, and those that name no part."""

import json

import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.importing.column_mapping import SheetMapping, load_mappings, save_mappings
from ramtool.importing.conversion import convert_sheet
from ramtool.importing.mapping_proposal import propose_mapping
from ramtool.importing.reading import read_sheets
from ramtool.importing.rules import NO_RULE, KeywordIndex, KeywordRule
from ramtool.importing.sheet import Cells
from ramtool.importing.vocabulary import STARTER_RULES
from ramtool.importing.window_wording import without_flags
from ramtool.services.importing.files import import_sources
from ramtool.services.importing.findings import data_findings
from ramtool.services.importing.result import ImportSource
from ramtool.services.project import Project

TRACK, PUMP = KeywordRule("Track", "track"), KeywordRule("Pump", "pump")
COLUMNS = {name: name for name in ("date", "serial", "note")}


def events(project, *names):
    return [tuple(row[name] for name in names) for row in project.rows("events")]


def bom(project):
    return sorted((row["position"], row["quantity"]) for row in project.rows("bom"))


def message(result, code):
    return " ".join(each.message for each in result.findings if each.code == code)


@pytest.fixture
def with_rules(load, tmp_path):
    """Import one order a day, with these texts."""

    def run(texts, rules, **fields):
        fields = {"constants": {"action": "repair"}, "without_part": "keep", "ask_action": True} | fields
        save_mappings(tmp_path / "m.json", [SheetMapping("events", COLUMNS, rules=rules, rule_column="note", **fields)])
        rows = "".join(f"2024-01-{day:02},S,{text}\n" for day, text in enumerate(texts, 1))
        return load({"mapping": tmp_path / "m.json"}, orders="date,serial,note\n" + rows)

    return run


def test_a_date_and_a_serial_are_enough(project, load):
    result = load(stoppages="Date,Asset\n2024-01-01,S\n2024-01-09,S\n")
    assert events(project, "serial", "part", "action") == [("S", None, None)] * 2 and not project.rows("parts")
    assert result.actions_summary == "The events read are 2 events with no part."


def test_the_usual_words_for_an_action(project, load):
    words = ["Replaced", "change-out", "C/O", "REPAIRED", "Inspection", "check", "Lubrication", "", "n/a", "ZX9"]
    result = load(events="date,serial,part,action\n" + "".join(f"2024-01-01,S,A,{word}\n" for word in words))
    expected = ["replace"] * 3 + ["repair", "inspect", "inspect", "service", None, None]
    assert [action for (action,) in events(project, "action")] == expected
    assert "row 11: the action 'ZX9' is not known" in message(result, "unknown-action")
    assert result.actions == {"replace": 5, "repair": 1, "inspect": 2, "service": 1}


def test_codes_and_orders_with_no_part_on_the_command_line(write, tmp_path, capsys):
    rows = "2024-01-01,S,A,Z1\n2024-01-02,S,A,Z2\n2024-01-03,S,,Z1\n"
    path = write("log.csv", "date,serial,part,code\n" + rows)
    options = "--column action=code --value action:Z1=repair --value action:Z2=skip --without-part skip --json"
    assert main(["import", str(tmp_path / "p.ramtool"), str(path), *options.split()]) == 0
    assert json.loads(capsys.readouterr().out)["filtered"]["events"] == 2
    with Project.open(tmp_path / "p.ramtool") as project:
        assert events(project, "part", "action") == [("A", "repair")]


def test_no_order_is_lost_for_its_cost(project, load):
    cells = ['"1,250.50",2:30', "0,40:00:00", "-80,90 min", "(12.50),1.5", "tbc,"]
    head = "date,serial,part,cost,labour_hours\n"
    result = load(events=head + "".join(f"2024-01-01,S,A,{each}\n" for each in cells))
    assert events(project, "cost", "labour_hours") == [(1250.5, 2.5), (0, 40), (None, 1.5), (None, 1.5), (None, None)]
    assert "rows 4 and 5" in message(result, "out-of-range") and "credit" in message(result, "out-of-range")
    assert "1 order has 0 in column 'cost', which means not booked" in message(result, "assumption")


def test_each_column_is_decided_by_the_first_rule_that_sets_it(project, with_rules):
    rules = (KeywordRule("Hose", "hose", failure_mode="Burst", position="none"), TRACK, PUMP, *STARTER_RULES)
    rules += (KeywordRule(keywords="leak*, hose", failure_mode="Leak"),)
    texts = ["Replace LH track", "weld r/h track", "check pump leak", "c/o left pump hose", "pump noisy", "LH seat"]
    result = with_rules(texts, rules)
    assert events(project, "part", "action", "position", "failure_mode") == [
        ("Track", "replace", "Track/Left", None),
        ("Track", "repair", "Track/Right", None),
        ("Pump", "inspect", None, "Leak"),
        ("Hose", "replace", None, "Burst"),
        ("Pump", "repair", None, None),
        (None, None, None, None),
    ]
    assert bom(project) == [("Hose", 1), ("Pump", 1), ("Track/Left", 1), ("Track/Right", 1)]
    assert all(each.severity == "note" for each in result.findings)
    assert result.actions_summary.endswith("2 replacements, 2 repairs, 1 inspection and 1 event with no part.")


@pytest.mark.parametrize(
    ("text", "action", "side"),
    [
        ("Inspect and replace L/H belt", "replace", "Left"),
        ("Engine oil change", "service", ""),
        ("Change final drive oils", "service", ""),
        ("change oil in RH slew box", "service", "Right"),
        ("Renew brake fluid", "service", ""),
        ("replace turbo air filters", "service", ""),
        ("replace pump and filter", "replace", ""),
        ("replace cylinder, leaking oil", "replace", ""),
        ("replace coolant pump", "replace", ""),
        ("Unexpected Load Change", "", ""),
        ("change in vibration level", "", ""),
        ("change load roller", "replace", ""),
        ("change oil pump RHS", "replace", "Right"),
        ("grease LH and RH bearings", "service", ""),
        ("grease line broken", "", ""),
        ("air cleaner fell off heat exchanger", "", ""),
        ("Vibration analysis", "inspect", ""),
    ],
)
def test_the_starter_rules(text, action, side):
    index = KeywordIndex(Cells.of([text]))
    found = {name: index.assign(STARTER_RULES, name)[0] for name in ("action", "position")}
    assert ["" if at == NO_RULE else STARTER_RULES[at].sets(name) for name, at in found.items()] == [action, side]


@pytest.mark.parametrize("rules", [(PUMP,), (PUMP, *STARTER_RULES)])
def test_free_text_is_not_taken_for_a_replacement_unasked(project, with_rules, rules):
    with pytest.raises(InputError, match=r"orders.csv: 1 order has a part, but no rule says.*--set action="):
        with_rules(["pump noisy", "seat torn"], rules, constants={})
    assert not project.count("events")


def test_a_part_column_beside_texts_of_inspections_draws_a_warning(load):
    head = "date,serial,part,note\n2024-01-01,S,A,replace it\n"
    assert not message(load(first=head), "action-assumed")
    result = load(second=head + "2024-01-02,S,A,oil analysis\n2024-01-03,S,A,noisy\n")
    assert "only 1 of the 3 names a replacement, and 1 a repair" in message(result, "action-assumed")


@pytest.mark.parametrize(("choice", "counts"), [("keep", (2, 0, 0)), ("skip", (1, 1, 0)), ("set aside", (1, 0, 1))])
def test_what_becomes_of_orders_with_no_part(with_rules, choice, counts):
    result = with_rules(["pump noisy", "seat torn"], (PUMP,), without_part=choice)
    assert (result.added["events"], result.filtered["events"], result.refused["events"]) == counts


def test_rules_read_several_columns_but_no_phrase_across_two(project, load, write):
    rules = [{"part": "Oil pump", "keywords": '"oil pump"'}, {"part": "Pump", "keywords": "pump oil"}]
    sheet = {"table": "events", "columns": COLUMNS, "rules": rules, "rule_column": "note"}
    sheet |= {"further_rule_columns": ["code"], "constants": {"action": "repair"}}
    mapping = write("m.json", json.dumps({"format": 2, "sheets": [sheet]}))
    load({"mapping": mapping}, log="date,serial,note,code\n2024-01-01,S,low oil,pump\n2024-01-02,S,noisy,oil pump\n")
    assert events(project, "part") == [("Pump",), ("Oil pump",)]


def test_the_bom_follows_later_exports_and_better_rules(project, with_rules):
    with_rules(["track"], (TRACK, *STARTER_RULES))
    assert bom(project) == [("Track", 1)]
    texts = ["track", "LH track", "RH track"]
    with_rules(texts, (TRACK, *STARTER_RULES))
    assert bom(project) == [("Track/Left", 1), ("Track/Right", 1)]
    assert with_rules(texts, (TRACK, *STARTER_RULES)).summary.startswith("Nothing new")
    with_rules(texts, (KeywordRule("Track", "track", position="none"), *STARTER_RULES))
    assert bom(project) == [("Track", 1)] and events(project, "position") == [(None,)] * 3


def test_the_positions_go_along_when_the_machine_is_named(project, load, with_rules):
    with_rules(["LH track", "pump"], (TRACK, PUMP, *STARTER_RULES))
    result = load(installations="serial,machine\nS,Shovel\nT,Truck\n")
    assert {(item.machine, item.position) for item in project.fleet().bom} == {
        ("Shovel", "Track/Left"),
        ("Shovel", "Pump"),
    }
    assert set(project.fleet().machines) == {"Shovel", "Truck"} and not message(result, "not-in-bom")


def test_the_file_without_its_rules_does_not_take_the_parts_away(project, with_rules, tmp_path):
    with_rules(["replace LH track"], (TRACK, *STARTER_RULES))
    (sheet,) = read_sheets(tmp_path / "orders.csv")
    assert import_sources(project, [ImportSource(sheet, propose_mapping(sheet))]).summary.startswith("Nothing new")
    assert events(project, "part", "position", "action") == [("Track", "Track/Left", "replace")]


def test_a_side_finds_its_position_in_the_analysts_own_bom(project, load, with_rules):
    rows = "M,Base/LH track,Track\nM,Base/Right track,Track\nM,Deck/Pump,Pump\n"
    load(bom="machine,position,part\n" + rows, installations="serial,machine\nS,M\n")
    before = bom(project)
    result = with_rules(["left track", "r/h track", "left pump"], (TRACK, PUMP, *STARTER_RULES))
    assert events(project, "position") == [("Base/LH track",), ("Base/Right track",), (None,)]
    assert bom(project) == before and "row 4: the BOM has no one position for 'Left Pump'" in message(
        result, "unknown-side"
    )


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"keywords": "x", "action": "mend"}, "'mend' is not an action"),
        ({"keywords": "x", "side": "Left"}, "no field 'side'"),
        ({"part": "A"}, "has no keywords"),
    ],
)
def test_a_bad_rule_is_named(write, rule, fault):
    with pytest.raises(InputError, match=fault):
        load_mappings(
            write("m.json", json.dumps({"sheets": [{"table": "events", "rule_column": "a", "rules": [rule]}]}))
        )


def test_changing_a_filter_or_oil_replaces_only_a_part_of_that_name(project, with_rules):
    rules = (PUMP, KeywordRule("Air filter", "air filter*"), KeywordRule("Gear oil", "gear oil"), *STARTER_RULES)
    result = with_rules(["replace pump filter", "change pump oil", "replace air filters", "change gear oil"], rules)
    assert events(project, "action") == [("service",), ("service",), ("replace",), ("replace",)]
    assert not message(result, "accessory")


def test_replacements_that_name_an_accessory_draw_a_warning_until_they_are_settled(project, with_rules):
    rules = (PUMP, KeywordRule("Hose", "hose*"), *STARTER_RULES)
    texts = ["replace pump", "replace pump hose clamp", "replace pump and belt", "check pump seal", "replace hoses"]
    warning = message(with_rules(texts, rules), "accessory")
    assert "2 replacements of Pump also name an accessory (belt, clamp and hose)" in warning
    assert "'replace pump and belt'" in warning and "of Hose" not in warning
    result = with_rules(texts, rules, accessories={"Pump": {"hose": "repair", "belt": "replace"}})
    assert not [each for each in (*result.findings, *data_findings(project)) if each.code == "accessory"]
    assert [action for (action,) in events(project, "action")] == ["replace", "repair", "replace", "inspect", "replace"]


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ({"action_by_kind": {"urgent": "repair"}}, "'urgent' is not a kind"),
        ({"action_by_kind": {"corrective": "mend"}}, "'mend' is not an action"),
        ({"accessories": {"Pump": {"horse": "repair"}}}, "'horse' is not an accessory"),
        ({"accessories": {"Pump": {"hose": "skip"}}}, "'skip' is not the action"),
    ],
)
def test_a_bad_fallback_or_accessory_is_named(write, entry, fault):
    with pytest.raises(InputError, match=fault):
        load_mappings(write("m.json", json.dumps({"sheets": [{"table": "events"} | entry]})))


def test_the_window_is_told_steps_and_not_flags(write):
    path = write("log.csv", "")
    path.write_bytes('date,serial,kind,action,cost\n2024-01-01,Sé,cm,,"1,234"\n2024-01-02,S,Z,,\n'.encode("cp1252"))
    sheets = [*read_sheets(path), *read_sheets(write("lives.csv", "10,5\n20,5\n"))]
    converted = convert_sheet(sheets[0], propose_mapping(sheets[0]))
    messages = [each.message for each in (*converted.findings, *sheets[1].findings)] + [converted.refused[0].cause]
    assert sum("--" in each for each in messages) == 4
    assert not any("--" in without_flags(each) for each in messages)
