import json
import subprocess
import sys

import pytest

from ramtool.cli.main import main
from ramtool.services.studies.reading import example_text

ONES_AND_ZEROS = "time,status\n120,1\n340,1\n560,1\n900,0\n900,0\n"


@pytest.fixture
def fit(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "lives.csv").write_text(text)
        status = main(["fit", str(tmp_path / "lives.csv"), *options])
        output = capsys.readouterr()
        return status, json.loads(output.out) if "--json" in options and not status else output.out, output.err

    return run


def test_ones_and_zeros_are_spelt_out_and_can_be_swapped(fit):
    _, document, notices = fit(ONES_AND_ZEROS, "--json")
    assert "1 = failure (3), 0 = suspension (2)" in notices
    assert document["mapping"]["statuses"] == {"1": "failure", "0": "suspension"}
    assert document["fits"]["weibull"]["parameters"]["scale"]["estimate"] == pytest.approx(905.8089583)
    assert fit(ONES_AND_ZEROS, "--json", "--means", "1=suspension")[1]["failures"] == 2


def test_a_model_without_an_estimate_does_not_spoil_the_rest(fit):
    status, document, _ = fit("time,status\n50,failure\n30,suspension\n", "--json")
    assert (status, document["best"]) == (0, "exponential")
    assert list(document["fits"]["weibull"]) == ["error"]
    assert document["fits"]["exponential"]["parameters"]["mean"]["estimate"] == pytest.approx(80)


def test_the_pattern_does_not_contradict_the_best_model(fit):
    few, more = (fit(text, "--json")[1] for text in ("time\n80\n100\n120\n", "time\n80\n90\n100\n110\n120\n"))
    assert (few["best"], few["pattern"]) == ("exponential", "too little data")
    assert "Too little data for a pattern" in few["summary"]
    assert more["best"] != "exponential" and more["pattern"] == "wear-out"


def test_groups_are_in_counting_order(fit):
    text = "time,group\n5,Plant 10\n6,plant 9\n7,Plant 2\n"
    assert list(fit(text, "--json", "--group", "group")[1]["groups"]) == ["Plant 2", "plant 9", "Plant 10"]


def test_no_group_hides_another(fit):
    groups = fit("time,group\n5,a\n6,\n7,(blank)\n", "--json", "--group", "group")[1]["groups"]
    assert {name: group["failures"] for name, group in groups.items()} == {"(blank)": 2, "a": 1}


def test_no_failures_need_a_given_shape(fit):
    text = "time,status\n30,suspension\n40,suspension\n"
    assert fit(text, "--json")[1]["best"] is None
    scale = fit(text, "--json", "--shape", "2")[1]["fits"]["weibull"]["parameters"]["scale"]
    assert (scale["estimate"], scale["fisher"][1]) == (pytest.approx(50), None)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time\n5\n-35\n", (), "lives.csv, row 3: the time -35 is negative"),
        ("time\n5\n8\n", ("--level", "95"), "confidence level"),
        ("time\n5\n8\n", ("--time", "age"), "no column 'age'"),
        ("time\n5\n8\n", ("--means", "x"), "VALUE=STATUS"),
        ("time\n5\n8\n", ("--shape", "-1"), "shape"),
        ("time\n5\n8\n", ("--sheet", "Two"), "no sheet"),
    ],
)
def test_bad_input_exits_with_2(fit, text, options, message):
    status, _, error = fit(text, *options)
    assert status == 2
    assert message in error


def test_groups_and_tables(fit):
    _, output, _ = fit(example_text(), "--group", "group", "--method", "rrx", "--empirical", "kaplan_meier")
    for words in ("Supplier B", "The groups differ", "R²", "Likelihood ratio 95%", "Kaplan-Meier"):
        assert words in output
    document = fit(example_text(), "--group", "group", "--json")[1]
    assert sum(group["failures"] for group in document["groups"].values()) == document["failures"]
    assert document["log_rank_test"]["groups"] == ["Supplier A", "Supplier B"]


def test_recurrent_events(fit):
    text = "time,status,group\n6,failure,a\n9,failure,a\n10,suspension,a\n2,failure,b\n8,suspension,b\n"
    document = fit(text, "--recurrent", "--json")[1]
    assert document["mean_cumulative"]["mean"] == [0.5, 1, 2]
    assert document["fits"]["exponential"]["parameters"]["mean"]["estimate"] == pytest.approx(6)
    assert "one system" in fit("time\n5\n9\n", "--recurrent")[2]
    assert "No clear trend in 2 systems" in fit(text, "--recurrent")[1]


def test_the_core_models_load_no_heavy_library(tmp_path):
    (tmp_path / "lives.csv").write_text(ONES_AND_ZEROS)
    script = (
        "import sys; from ramtool.cli.main import main; assert main(['fit', sys.argv[1]]) == 0;"
        "assert not {'reliability', 'lifelines', 'scipy.stats', 'PySide6.QtWidgets'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "lives.csv"], capture_output=True).returncode == 0


def test_reference_files(reference_data, capsys):
    for expected in json.loads((reference_data / "life" / "expected.json").read_text())["sets"].values():
        recurrent = ["--recurrent"] * (expected["kind"] != "life")
        assert main(["fit", str(reference_data / "life" / expected["file"]), "--json", *recurrent]) == 0
        fits = json.loads(capsys.readouterr().out)["fits"]
        for model, wanted in expected["models"].items():
            assert fits[model]["loglik"] == pytest.approx(wanted["loglik"], abs=1e-8)
            assert fits[model]["b10"]["fisher"] == pytest.approx(wanted["b10"]["fisher95"], rel=2e-5)
            assert fits[model]["b10"]["likelihood_ratio"] == pytest.approx(wanted["b10"]["lr95"], rel=2e-5)
