"""The `fit` command's document as readable tables."""

from typing import Any

from ramtool.cli.output import print_table
from ramtool.core.formatting import number, pluralise
from ramtool.history.group_labels import p_text
from ramtool.lifetime.distribution import model_label

Document = dict[str, Any]


def print_document(document: Document) -> None:
    level = f"{100 * document['level']:g}%"
    _print_fits(document, level)
    for name, group in document.get("groups", {}).items():
        print()
        print_table(["Group"], [[name]])
        _print_fits(group, level)
    if document.get("difference"):
        print(f"\n{document['difference']}")
    if "trend" in document:
        _print_recurrent(document)


def _print_fits(document: Document, level: str) -> None:
    print(document["summary"])
    fits = [document["fits"][model] for model in document["ranking"]]
    if fits:
        print(f"Best by AICc: {fits[0]['label']}.\n" if len(fits) > 1 else "")
        _print_ranking(fits)
        print()
        header = ["Model", "Quantity", "Estimate", f"Fisher {level}", f"Likelihood ratio {level}"]
        print_table(header, [row for fit in fits for row in _estimate_rows(fit)])
    remarks = [
        f"No fit for {model_label(model)}. {fit['error']}" for model, fit in document["fits"].items() if "error" in fit
    ]
    if remarks := [*dict.fromkeys(warning for fit in fits for warning in fit["warnings"]), *remarks]:
        print()
        print_table(["Notes"], [[remark] for remark in remarks])
    for key, show in (("modes", _print_modes), ("empirical", _print_empirical)):
        if key in document:
            print()
            if isinstance(document[key].get("error"), str):
                print(document[key]["error"])
            else:
                show(document[key])


def _print_ranking(fits: list[Document]) -> None:
    columns = {"loglik": "Log-likelihood", "aicc": "AICc", "bic": "BIC", "anderson_darling": "Anderson-Darling"}
    if any(fit["r_squared"] is not None for fit in fits):
        columns["r_squared"] = "R²"
    rows = [[fit["label"], *(_decimals(fit[key]) for key in columns)] for fit in fits]
    print_table(["Model", *columns.values()], rows)


def _decimals(value: float | None) -> str:
    return f"{value:,.3f}" if value is not None and abs(value) < 1e10 else number(value)


def _estimate_rows(fit: Document) -> list[list[object]]:
    def span(ends: tuple[float, float] | None) -> str:
        return "" if ends is None else f"{number(ends[0], 4)} to {number(ends[1], 4)}"

    return [
        ["" if index else fit["label"], name, one["estimate"], span(one["fisher"]), span(one["likelihood_ratio"])]
        for index, (name, one) in enumerate((fit["parameters"] | {"B10": fit["b10"]}).items())
    ]


def _print_modes(modes: Document) -> None:
    rows = [[mode, *map(fit.get, ("failures", "scale", "shape")), fit.get("error", "")] for mode, fit in modes.items()]
    print_table(["Mode", "Failures", "Scale", "Shape", ""], rows)


def _print_empirical(estimate: Document) -> None:
    columns = (estimate[key] for key in ("time", "reliability", "low", "high"))
    print_table(["Time", f"Reliability ({estimate['label']})", "Low", "High"], zip(*columns, strict=True))


def _print_recurrent(document: Document) -> None:
    trend, curve = document["trend"], document["mean_cumulative"]
    if "error" in trend:
        print(f"\n{trend['error']}")
        return
    direction = "faster" if trend["statistic"] > 0 else "more slowly"
    verdict = f"Events come {direction} with age" if trend["p_value"] < 0.05 else "No clear trend"
    test = f"Laplace U = {number(trend['statistic'])}, {p_text(trend['p_value'])}"
    print(f"\n{verdict} in {pluralise(document['systems'], 'system')} ({test}).\n")
    print_table(["Age", "At risk", "Mean events", "Standard error"], zip(*curve.values(), strict=True))
