import json
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from ramtool.cli.main import main
from ramtool.services.studies.reading import example_text

ONES_AND_ZEROS = "time,status\n120,1\n340,1\n560,1\n900,0\n900,0\n"
FLEET = "time,status,count\n210,F,1\n380,F,1\n640,F,1\n700,F,1\n900,F,1\n300,S,20\n1000,S,10\n"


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
        (FLEET, ("--forecast", "0"), "must be above 0"),
        (FLEET, ("--forecast", "nan"), "not a finite number"),
        (FLEET, ("--forecast", "500", "--usage", "1"), "the limit is 120"),
        (FLEET, ("--usage", "5"), "belongs to --forecast"),
        (FLEET, ("--failure-cost", "5"), "both"),
        (FLEET, ("--failure-cost", "5", "--preventive-cost", "-1"), "planned replacement"),
        (FLEET, ("--confidence", "0.9"), "belongs to --demonstrate"),
        (FLEET, ("--demonstrate", "5", "--confidence", "90"), "Confidence"),
        (FLEET, ("--demonstrate", "5", "--test-units", "3", "--test-time", "9"), "only one"),
        ("time\n5+\n8+\n", ("--forecast", "5"), "--shape"),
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
    a, b = (group["fits"]["weibull"]["b10"]["estimate"] for group in document["groups"].values())
    assert document["b10_ratios"]["groups"]["Supplier A"]["estimate"] == pytest.approx(a / b)
    assert document["scale_test"]["corrected_p_value"] < 0.05 < document["shape_test"]["corrected_p_value"]


def test_no_failures_are_worded_as_bounds(fit):
    text = "1500+\n2000+\n2500+\n"
    output = fit(text, "--shape", "2", "--unit", "km")[1]
    assert "no estimate of life" in output and "MTTF at least 1,810 km" in output and "Best fit" not in output
    row = next(line for line in output.splitlines() if "MTTF (km)" in line)
    assert row.split()[-4:] == ["(km)", "1,810", "∞", "3,133"]
    document = fit(text, "--shape", "2", "--json", "--forecast", "500")[1]
    weibull = document["fits"]["weibull"]
    assert weibull["mttf"]["likelihood_ratio"] == [pytest.approx(1810.3, abs=0.1), None]
    assert weibull["weibayes"]["estimates_are_bounds"] and document["forecast"]["mean"] is None


@pytest.mark.parametrize(("failures", "kind"), [(19, "likelihood_ratio"), (20, "fisher")])
def test_the_summary_follows_the_bounds(fit, failures, kind):
    text = "\n".join(str(10 + 7 * at) for at in range(failures))
    for options in ((), ("--bounds", "fisher"), ("--bounds", "likelihood_ratio", "--level", "0.8")):
        document = fit(text, "--json", *options)[1]
        assert document["bounds"] == (options[1] if options else kind)
        low, high = document["fits"]["weibull"]["parameters"]["shape"][document["bounds"]]
        assert f"bounds {low:.3g} to {high:.3g})" in document["summary"]


def test_a_forecast_by_month(fit):
    document = fit(FLEET, "--json", "--model", "weibull", "--forecast", "250", "--usage", "100")[1]
    found, forecast = document["fits"]["weibull"]["parameters"], document["forecast"]
    life, ages = stats.weibull_min(found["shape"]["estimate"], scale=found["scale"]["estimate"]), np.array([300, 1000])
    assert forecast["mean"] == pytest.approx((1 - life.sf(ages + 250) / life.sf(ages)) @ [20, 10])
    assert forecast["low"] < forecast["mean"] < forecast["high"]
    assert [month["time"] for month in forecast["months"]] == [100, 200, 250]
    assert sum(month["mean"] for month in forecast["months"]) == pytest.approx(forecast["mean"])
    assert fit(FLEET, "--json", "--model", "lognormal", "--forecast", "250")[1]["forecast"]["model"] == "lognormal"
    assert fit("5\n8\n9", "--json", "--forecast", "2")[1]["forecast"]["high"] == 0


def test_the_replacement_age_is_that_of_the_replace_command(fit, capsys):
    costs = ("--preventive-cost", "1", "--failure-cost", "9", "--json")
    document = fit(FLEET, "--model", "weibull", *costs)[1]
    life = [f"--{name}={value['estimate']}" for name, value in document["fits"]["weibull"]["parameters"].items()]
    assert main(["replace", *life, *costs]) == 0
    expected, found = json.loads(capsys.readouterr().out), document["replacement"]
    assert (found["interval"], found["saving"]) == pytest.approx((expected["interval"], expected["saving"]))
    assert found["saving_interval"][0] < found["saving"] < found["saving_interval"][1]


def test_test_plans_and_the_report(fit, tmp_path):
    options = ("--shape", "2", "--demonstrate", "100", "--test-time", "200", "--report", str(tmp_path / "r.html"))
    plan = fit(FLEET, "--json", *options)[1]["demonstration"]
    assert plan["units"] == np.ceil(np.log(0.1) / (4 * np.log(0.9)))
    assert "test 6 units for 200 each" in (tmp_path / "r.html").read_text(encoding="utf-8")
    plan = fit(FLEET, "--json", "--demonstrate-mtbf", "100", "--design-mtbf", "300")[1]["demonstration"]
    assert plan["total_time"] == pytest.approx(50 * stats.chi2.ppf(0.9, 2 * plan["failures"] + 2))
    assert plan["chance_to_pass"] >= 0.9


def test_modes_are_fitted_unasked_and_keep_every_suspension(fit):
    failures = {"wear": [60, 75, 80, 95], "shock": [5, 30, 85]}
    rows = [f"{time},F,{mode}" for mode, times in failures.items() for time in times] + ["100,S,"] * 6
    text = "\n".join(["time,status,mode", *rows])
    document = fit(text, "--json", "--forecast", "10")[1]
    others = stats.CensoredData(failures["shock"], right=[*failures["wear"], *[100] * 6])
    shape, _, scale = stats.weibull_min.fit(others, floc=0)
    shock = document["modes"]["shock"]
    assert (shock["shape"], shock["scale"]) == pytest.approx((shape, scale), rel=1e-3)
    assert document["forecast"]["model"] == "weibull_by_mode"
    assert "2 failure modes compete" in fit(text)[1]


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
        "assert not {'reliability', 'lifelines', 'scipy.stats', 'sqlalchemy', 'PySide6.QtWidgets'} & set(sys.modules)"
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
