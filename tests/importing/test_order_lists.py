"""Order lists as SAP and Maximo export them: statuses, components, goods movements, dates, languages, parts."""

import json
import random
from collections import Counter

import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.importing.sheet import Ambiguous
from ramtool.services.importing.files import import_files
from ramtool.services.importing.finding_actions import retry
from ramtool.services.importing.findings import held_rows
from ramtool.services.project import Project


def events(project, *names):
    rows = [
        tuple(row[name].date().isoformat() if name == "date" else row[name] for name in names)
        for row in project.rows("events")
    ]
    return [row[0] for row in rows] if len(names) == 1 else rows


def warning(result, code):
    (message,) = (each.message for each in result.findings if (each.code, each.severity) == (code, "warning"))
    return message


def with_statuses(heading, statuses):
    rows = (f"{number};2023-01-{number:02};P-1;A;{status}\n" for number, status in enumerate(statuses, 1))
    return f"Order;Date;Equipment;Material;{heading}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("heading", "done", "not_done"),
    [
        (
            "System status",
            ["TECO CNF  CANC", "CLSD PRC", "REL  CNF"],
            ["CRTD MANC", "REL  DLFL", "TECO NCMP", "CLSD DLT"],
        ),
        ("STATUS", ["COMP", "CLOSE"], ["WAPPR", "CAN", "APPR", "WMATL", "WSCH"]),
        (
            "WO Status",
            ["Completed", "Closed"],
            ["Canceled", "Waiting on Approval", "Draft", "Not completed", "Closed - Cancelled"],
        ),
        ("Status do sistema", ["ENTE CONF", "ENCE"], ["ABER CAPC", "ENCE NEXE", "LIB MREL"]),
        ("Status del sistema", ["CTEC NOTI", "CERR"], ["ABIE", "CERR NEJE", "LIB. PTBO"]),
        ("Statut", ["Terminé"], ["Annulé", "En attente"]),
        ("Stato", ["Chiuso"], ["Annullato", "Aperto"]),
        ("Systemstatus", ["TABG RÜCK"], ["EROF", "FREI LÖVM"]),
        ("Phase", ["done", "done"], ["cancelled"]),
        ("Deletion flag", ["", ""], ["X"]),
        ("Cancelled", ["FALSE", "0"], ["TRUE"]),
        ("System status;User status", ["TECO;INIT", "TECO;APPR"], ["TECO;CANC", "CRTD;INIT"]),
    ],
)
def test_orders_that_were_not_carried_out_are_left_out_and_named(project, load, heading, done, not_done):
    result = load(orders=with_statuses(heading, done + not_done))
    assert events(project, "work_order") == [str(number + 1) for number in range(len(done))]
    assert (
        sum(len(each.rows) for each in result.findings if each.code == "not-done")
        == len(not_done)
        == result.filtered["events"]
    )


def test_a_status_that_does_not_tell_is_kept_with_a_warning_and_can_be_declared(tmp_path, write, capsys):
    path = str(write("orders.csv", with_statuses("Status", ["TECO", "REL PRC", "Z9", "CRTD"])))
    assert main(["import", str(tmp_path / "a.ramtool"), path]) == 0
    assert "2 rows that column 'Status' does not show as done ('REL PRC' and 'Z9')" in capsys.readouterr().err
    told = ["--value", "status:Z9=cancelled", "--value", "status:CRTD=done"]
    assert main(["import", str(tmp_path / "a.ramtool"), path, *told]) == 0
    with Project.open(tmp_path / "a.ramtool") as project:
        assert events(project, "work_order") == ["1", "2", "4"]


def test_a_column_that_a_mapping_leaves_out_is_named_with_what_it_would_change(load, write):
    text = "date,serial,Order type,Status,Material,Actual finish\n2023-01-01,S,PM02,CAN,A,\n,S,PM01,COMP,A,2023-01-02\n"
    sheet = {"table": "events", "columns": {"date": "date", "serial": "serial"}}
    result = load({"mapping": write("m.json", json.dumps({"format": 2, "sheets": [sheet]}))}, orders=text)
    named = [each.message.split("'")[1] for each in result.findings if each.code == "unused-column"]
    assert sorted(named) == ["Actual finish", "Material", "Order type", "Status"]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("FAILDATE,ACTFINISH", ["2023-01-13,2023-01-20", ",2023-02-14"]),
        ("Malfunction start,Basic start date", ["13.01.2023,10.01.2023", "00.00.0000,14.02.2023"]),
        ("FAILDATE,ACTSTART,REPORTDATE,ACTFINISH", [",2023-01-13,2023-01-01,", ",,2023-02-01,2023-02-14"]),
        ("Created on,Actual start,Failure date", ["2023-01-01,2023-01-13,NULL", "2023-02-14,,NULL"]),
    ],
)
def test_an_empty_date_is_taken_from_the_next_best_column(project, load, header, rows):
    load(orders=f"Asset,Item,{header}\n" + "".join(f"S,A,{row}\n" for row in rows))
    assert events(project, "date") == ["2023-01-13", "2023-02-14"]


@pytest.mark.parametrize(
    ("header", "kinds", "dates"),
    [
        (
            "Ordem;Tipo de ordem;Equipamento;Material;Texto breve;Data-base do início",
            "PM01/PM02",
            "13.01.2023/01.02.2023",
        ),
        (
            "Nº da ordem;Tipo de manutenção;Máquina;Peça;Descrição;Data da execução",
            "Manutenção corretiva/Preventiva",
            "sexta-feira, 13 de janeiro de 2023/1º de fev. de 2023",
        ),
        (
            "Orden;Clase de orden;Equipo;Material;Texto breve;Fecha de inicio extrema",
            "PM01/PM02",
            "13-ene-2023/01-feb-2023",
        ),
        (
            "OT;Tipo;Ubicación técnica;Repuesto;Descripción;Fecha del trabajo",
            "Avería/Mantenimiento preventivo",
            "13 de enero del 2023 2:30 p. m./1 feb 2023",
        ),
        (
            "Ordre;Type d'ordre;Équipement;Article;Désignation;Date de début planifiée",
            "Correctif/Préventif",
            "vendredi 13 janvier 2023 à 14h30/1er févr. 2023",
        ),
        (
            "Ordine;Tipo di ordine;Apparecchiatura;Materiale;Testo breve;Data inizio cardine",
            "Guasto/Manutenzione programmata",
            "13-gen-23/1 febbraio 2023 alle 08:00",
        ),
    ],
)
def test_headings_values_and_dates_in_other_languages(project, write, header, kinds, dates):
    rows = (
        f"{n};{kind};P-1;A;x;{date}\n" for n, kind, date in zip("12", kinds.split("/"), dates.split("/"), strict=True)
    )
    import_files(project, write("export.csv", f"{header}\n{''.join(rows)}".encode("cp1252")))
    assert events(project, "work_order", "kind", "serial", "part", "note", "date") == [
        ("1", "corrective", "P-1", "A", "x", "2023-01-13"),
        ("2", "preventive", "P-1", "A", "x", "2023-02-01"),
    ]


ORDERS = (
    "Order,Order type,Basic start date,Equipment,Description,System status,Total actual costs\n"
    "41,PM01,2023-01-13,P-1,leak,TECO,300\n42,PM02,2023-02-13,P-2,round,TECO,50\n43,PM01,2023-03-13,P-1,noise,CRTD,0\n"
)


@pytest.mark.parametrize(
    "components",
    [
        "Order,Material,Description,Requirement quantity\n"
        "000041,A,Seal,2\n000043,A,Seal,1\n000041,B,Bearing,1\n9,A,Seal,1\n",
        "WONUM;ITEMNUM;ITEMQTY\n41;A;2,000\n41;B;1,000\n9;B;1,000\n",
        "Order,Component,Requirement quantity,Quantity withdrawn,Base unit\n"
        "41,A,3,2,EA\n41,B,20,18.5,L\n41,C,1,0,EA\n9,A,1,1,EA\n",
        "Order,Material,MvT,Posting date,Quantity\n"
        "41,A,261,2023-01-20,-3\n41,A,262,2023-01-21,1\n41,B,261,2023-01-20,-1\n9,A,261,2023-01-20,-1\n",
    ],
)
def test_components_are_joined_to_their_orders(project, load, components):
    for _ in range(2):
        result = load(a_parts_used=components, orders=ORDERS)
        assert events(project, "date", "serial", "kind", "part", "quantity", "cost", "note") == [
            ("2023-01-13", "P-1", "corrective", "A", 2, 150, "leak"),
            ("2023-01-13", "P-1", "corrective", "B", 1, 150, "leak"),
            ("2023-02-13", "P-2", "preventive", None, 1, 50, "round"),
        ]
        assert "no list has the order '9'" in warning(result, "no-order")


def test_components_alone_are_refused_and_later_complete_their_orders(project, load):
    components = "Order,Material,Quantity\n41,A,1\n41,B,1\n"
    load(orders=ORDERS)
    with pytest.raises(InputError, match="together with the list of those orders"):
        load(components=components)
    load(orders=ORDERS, components=components)
    assert sorted(events(project, "work_order", "part", "cost")) == [
        ("41", "A", 150),
        ("41", "B", 150),
        ("42", None, 50),
    ]


def test_one_list_of_components_serves_the_orders_of_two_years(project, load):
    later = ORDERS.replace("\n4", "\n5").replace("2023", "2024")
    result = load(first=ORDERS, second=later, components="Order,Material\n41,A\n52,B\n")
    assert events(project, "part") == ["A", None, None, "B"] and "no-order" not in {
        each.code for each in result.findings
    }


def test_a_total_that_every_row_of_an_order_repeats_counts_once(project, load):
    rows = "1,2023-01-13,S,A,300\n2,2023-01-14,S,A,70\n1,2023-01-13,S,B,300\n"
    load(orders=f"Order,Date,Equipment,Material,Total actual costs\n{rows}")
    assert events(project, "cost") == [150, 70, 150]


MOVEMENTS = "Material;Movement type;Posting date;Quantity;Order;Equipment\n"


@pytest.mark.parametrize("seed", range(6))
def test_goods_issues_less_reversals_in_any_cut_into_exports(project, load, seed):
    rng, postings, net = random.Random(seed), [], Counter()
    issue, reversal = rng.choice([("{}-", "{}"), ("-{}", "{}"), ("{}", "{}"), ("{},000-", "{},000"), ("{}", "-{}")])
    for order in range(1, 13):
        day, pieces = rng.randint(1, 20), rng.randint(1, 3)
        back = rng.choice([0, 0, 1, pieces])
        postings += [(day, "261", issue.format(pieces), order), (day, "101", reversal.format(5), order)]
        postings += [(day + rng.randint(0, 8), "262", reversal.format(back), order)] * bool(back)
        net[str(order)] = pieces - back
    for first, last in ((1, 10), (11, 28), (11, 28), (1, 28)):
        rows = [
            f"A;{kind};2023-01-{day:02};{amount};{order};P-1\n"
            for day, kind, amount, order in postings
            if first <= day <= last
        ]
        rng.shuffle(rows)
        load(issues=MOVEMENTS + "".join(rows))
        assert last == 10 or sorted(events(project, "work_order", "quantity")) == sorted((+net).items())


@pytest.mark.parametrize(
    "text",
    [
        "ITEMNUM,ISSUETYPE,TRANSDATE,QUANTITY,WONUM,ASSETNUM\nA,ISSUE,{0},-1,1,S\nA,RETURN,{0},1,1,S\nB,ISSUE,{0},-2,1,S\n",
        "Material,Code,Date,Quantity,Order,Equipment\nA,261,{0},1,1,S\nA,262,{0},1,1,S\nB,261,{0},2,1,S\n",
        "Material,Posting date,Quantity,Order,Equipment\nA,{0},1-,1,S\nA,{0},1,1,S\nB,{0},2-,1,S\n",
        "Material,Posting date,Quantity,Order,Equipment\nA,{0},1,1,S\nA,{0},-1,1,S\nB,{0},2,1,S\n",
    ],
)
def test_reversals_by_word_or_by_sign_alone(project, load, text):
    load(issues=text.format("2023-01-13"))
    assert events(project, "part", "quantity") == [("B", 2)]


def test_an_unknown_movement_is_set_aside_and_a_lone_reversal_is_named(project, load):
    result = load(issues=MOVEMENTS + "A;Z61;2023-01-13;1-;1;S\nA;262;2023-01-13;1;2;S\nA;261;2023-01-13;1-;3;S\n")
    assert events(project, "work_order") == ["3"] and result.refused["events"] == 1
    assert "row 3: 1 reversal found no earlier issue" in warning(result, "no-issue")


def with_parts(*parts):
    return "date,serial,part,cost\n" + "".join(f'2023-01-{day:02},S,"{part}",60\n' for day, part in enumerate(parts, 1))


@pytest.mark.parametrize("joint", ["|", " | ", ";", "; ", ", ", " + ", "/", " & ", " and ", "\n"])
def test_two_parts_in_a_cell_are_both_replaced_and_share_the_cost(project, load, joint):
    for _ in range(2):
        load(log=with_parts("belt", "Bearing", f"belt{joint}Bearing"))
        assert events(project, "part", "cost") == [("belt", 60), ("Bearing", 60), ("belt", 30), ("Bearing", 30)]


def test_a_name_with_a_comma_or_a_listed_name_stays_whole(project, load):
    names = ["Bearing, ball", "Valve 1/2", "Bearing", "belt", "belt|Bearing"]
    result = load(log=with_parts(*names), parts='part,unit_cost\n"belt|Bearing",5\n')
    assert events(project, "part") == names and "'Bearing, ball'" in warning(result, "several-parts")


def test_a_bar_in_every_name_is_asked_about(project, load, write, tmp_path):
    text = "date,serial,part,quantity\n2023-01-01,S,6205|2RS,1|2\n"
    with pytest.raises(Ambiguous, match="--several-parts split"):
        load(log=text)
    assert main(["import", str(project.path), str(tmp_path / "log.csv"), "--several-parts", "split"]) == 0
    assert events(project, "part", "quantity") == [("6205", 1), ("2RS", 2)]


def test_a_split_row_that_is_set_aside_can_be_mended(project, load):
    result = load(log=with_parts("belt", "belt|fan").replace("2023-01-02", "soon"))
    finding = result.findings[0]
    retry(project, finding, [["2023-01-02", *row[1:]] for row in held_rows(project, finding).rows])
    assert events(project, "part", "cost") == [("belt", 60), ("belt", 30), ("fan", 30)]


def test_every_row_of_any_list_is_imported_left_out_or_set_aside(project, load):
    rng = random.Random(1)
    choices = {
        "Order": ["1", "2", "3", "", "0"],
        "Posting date": ["2023-01-13", "2023-02-14", "", "never"],
        "Created on": ["2023-01-01", ""],
        "Equipment": ["S", "T", "T", ""],
        "Material": ["A", "B", "", "#REF!"],
        "Quantity": ["1", "2-", "0", "", "x", "0.5"],
        "Unit of measure": ["EA", "L"],
        "MvT": ["261", "261", "262", "101", "Z", ""],
        "Status": ["TECO", "TECO", "CRTD", "DLFL", "?"],
        "Order type": ["PM01", "PM02", "X"],
    }
    for _ in range(25):
        header = [name for name in choices if name in ("Posting date", "Equipment", "Material") or rng.random() < 0.7]
        rows = [header, *([rng.choice(choices[name]) for name in header] + ["x"] for _ in range(12))]
        before = project.count("events")
        try:
            result = load(events="\n".join(map(",".join, rows)))
        except InputError:
            assert project.count("events") == before
            continue
        assert (
            sum(
                each["events"]
                for each in (result.added, result.updated, result.present, result.filtered, result.refused)
            )
            >= 12
        )
        assert project.count("events") == before + result.added["events"] - result.removed
