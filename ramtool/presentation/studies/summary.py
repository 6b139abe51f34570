"""A whole study on one page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ramtool.core.colours import SERIES
from ramtool.core.errors import InputError
from ramtool.importing.life import LifeTable
from ramtool.importing.sheet import name_lines
from ramtool.lifetime.bounds import default_bound_kind
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS
from ramtool.lifetime.estimate import METHODS, NoEstimate
from ramtool.presentation.charts import Chart
from ramtool.presentation.document import Block, Charts, Text
from ramtool.presentation.fit.blocks import sample_sentence
from ramtool.presentation.fit.charts import DrawnFit, probability_chart, reliability_chart
from ramtool.presentation.fit.estimates import estimate_rows, estimates_table
from ramtool.presentation.fit.sentences import fisher_only_sentence, fit_notes
from ramtool.presentation.studies.answer import FORECAST, GROUPS, MODES, POOLED, REPLACEMENT, TEST_PLAN, StudyAnswer
from ramtool.presentation.studies.comparison import (
    comparison_answer,
    comparison_leads,
    drawn_groups,
    modes_answer,
    tests_sentence,
)
from ramtool.presentation.studies.planning import demonstration_answer, forecast_answer, replacement_answer
from ramtool.presentation.tables import TableSpec
from ramtool.services.studies import planning
from ramtool.services.studies.fits import ChosenFit, FitRequest, ModeFits, fit_modes, fit_sample, modes_of
from ramtool.services.studies.lives import groups_of, study_lives
from ramtool.services.studies.settings import FitSettings, ForecastSettings, StudySettings

_NO_FIT = "There is no fit to work from."


@dataclass(frozen=True)
class PageLayout:
    # The heights of the two rows of charts, in points. 0 leaves the second out.
    fit_charts: float
    answer_charts: float
    # Of the tables of groups and of modes.
    rows: int = 12
    answer_notes: int | None = None
    letters_of_notes: int = 1500


# From the roomiest, to be tried until one fits the page.
LAYOUTS = (
    PageLayout(240, 160),
    PageLayout(190, 135),
    PageLayout(150, 110),
    PageLayout(200, 0),
    PageLayout(150, 0, 6, None, 900),
    PageLayout(135, 0, 3, 1, 700),
    PageLayout(125, 0, 0, 0, 500),
)


@dataclass(frozen=True)
class StudySummary:
    sentence: str
    charts: Sequence[Chart]
    estimates: TableSpec[Any] | None
    answers: dict[str, StudyAnswer]
    # How the times were read, what was left out, and the fit's warnings.
    notes: Sequence[str]

    def heading(self, title: str, question: str) -> str:
        """Beside a comparison of groups, every other answer rests on one fit of them all."""
        pooled = GROUPS in self.answers and question not in (GROUPS, POOLED)
        return f"{title}, {POOLED.lower()}" if pooled else title

    def blocks(self, layout: PageLayout) -> Iterator[Block]:
        yield Text(self.sentence, "lead")
        if self.charts:
            yield Charts(self.charts, len(self.charts), layout.fit_charts)
        if self.estimates:
            yield self.estimates
        for title, answer in self.answers.items():
            if title in (GROUPS, MODES) and answer.tables and (most := layout.rows):
                table = answer.tables[0]
                rest = f": the first {most} of {len(table.rows):,}" if len(table.rows) > most else ""
                yield replace(table, title=self.heading(table.title, title) + rest, rows=table.rows[:most])
        for title, answer in self.answers.items():
            words = [answer.sentence] * (answer.sentence != self.sentence) + list(answer.notes[: layout.answer_notes])
            if words:
                yield Text(" ".join(words), "item", f"{self.heading(title, title)}.")
        charts = {title: self.answers[title].chart for title in (REPLACEMENT, FORECAST) if title in self.answers}
        drawn = [replace(chart, title=self.heading(chart.title, title)) for title, chart in charts.items() if chart]
        if drawn and layout.answer_charts:
            yield Charts(drawn, len(drawn), layout.answer_charts)
        notes, room = " ".join(self.notes), layout.letters_of_notes
        yield Text(notes if len(notes) <= room else f"{notes[:room]}… The study has the rest.", "note")


def excluded_notice(table: LifeTable, used: np.ndarray) -> list[str]:
    lines = np.unique(np.delete(table.lines, used))
    return [f"Excluded: {name_lines(lines)}."] if len(lines) else []


def planning_answer(title: str, chosen: ChosenFit | None, settings: StudySettings, unit: str) -> StudyAnswer:
    """The answer under one of the three titles. Where there is none, its sentence says what is missing."""
    try:
        if title == TEST_PLAN:
            return demonstration_answer(planning.demonstration_plans(chosen, settings.demonstration), unit)
        if chosen is None:
            raise NoEstimate(_NO_FIT)
        if title == REPLACEMENT:
            return replacement_answer(planning.replacement_age(chosen, settings.replacement), unit)
        return _forecast(chosen, settings.forecast, unit)
    except InputError as cause:
        return StudyAnswer(str(cause))


def failure_modes_answer(data: LifeData, modes: Sequence[str] | None, settings: FitSettings, unit: str) -> StudyAnswer:
    if not (modes and data.failures):
        return StudyAnswer("No failure among these lives names its mode.")
    try:
        return modes_answer(fit_modes(data, modes, settings), data, unit, settings.level)
    except NoEstimate as cause:
        return StudyAnswer(str(cause))


def summarise(table: LifeTable, settings: StudySettings, group: str | None = None) -> StudySummary:
    """Of one group, or of all the lives. It answers the questions whose inputs have been given."""
    lives, unit = study_lives(table, groups_of(table), settings), settings.unit or table.unit
    shown = lives.named(group)
    difference = lives.difference if shown is lives.whole else None
    data, models = table.data.select(shown.rows), [*CORE_MODELS, *{settings.fit.model} & set(EXTENDED_MODELS)]
    fitting = replace(settings.fit, bounds=difference.kind) if difference else settings.fit
    sample = fit_sample(data, modes_of(table, shown.rows), FitRequest(models, fitting, pooled=difference is not None))
    chosen, answers, charts, estimates = sample.chosen, {}, [], None
    if difference:
        compared = comparison_answer(difference, table.data, unit)
        answers[GROUPS] = replace(compared, notes=[*filter(None, [tests_sentence(difference)]), *compared.notes])
    if isinstance(sample.modes, ModeFits) and len(sample.modes.modes) > 1:
        answers[MODES] = modes_answer(sample.modes, data, unit, sample.level)
    asked = {
        REPLACEMENT: settings.replacement.preventive_cost and settings.replacement.failure_cost,
        FORECAST: settings.forecast.usage,
        TEST_PLAN: settings.demonstration.life,
    }
    answers |= {title: planning_answer(title, chosen, settings, unit) for title, given in asked.items() if given}
    notes = [f"Read as: {table.summary}.", *excluded_notice(table, lives.whole.rows), *table.notices]
    sentence = sample_sentence(sample, unit)
    if chosen:
        fit, whole = chosen.fit, [DrawnFit(chosen.fit.label, data, chosen.bounds)]
        each = drawn_groups(difference, table.data) if difference else []
        apart = 1 < len(each) <= len(SERIES)
        drawn = each if apart else whole
        failed = [one for one in drawn if one.data.failures]
        charts = [*([probability_chart(failed, unit)] if failed else []), reliability_chart(drawn, unit)]
        if difference and not apart:
            charts = [replace(chart, title=f"{chart.title}, {POOLED.lower()}") for chart in charts]
        # The table of the modes has their parameters.
        rows = estimate_rows([chosen.bounds], unit, data)[len(fit.parameters) * (fit.model == "weibull_by_mode") :]
        estimates = estimates_table(rows, sample.level)
        method = f", by {METHODS[fit.method][0].lower()}{METHODS[fit.method][1:]}" if fit.failures else ""
        estimates = replace(estimates, title=f"{POOLED if difference else 'Estimates'}: {fit.label}{method}")
        notes += fit_notes(fit, sample.level)
        if chosen.bounds.kind != (fitting.bounds or default_bound_kind(data.failures)):
            notes.append(fisher_only_sentence(fit))
    if difference and comparison_leads(difference, settings.fit):
        caution = ["The groups differ, so what follows from one fit of them all may mislead."] * difference.is_clear
        answers = {POOLED: StudyAnswer(sentence, caution), **answers}
        sentence = answers[GROUPS].sentence
    return StudySummary(sentence, charts, estimates, answers, notes)


def _forecast(chosen: ChosenFit, settings: ForecastSettings, unit: str) -> StudyAnswer:
    if settings.usage is None:
        raise InputError(f"Give the usage of a unit per month{f', in {unit}' if unit else ''}.")
    forecast = planning.failure_forecast(chosen, settings.months * settings.usage, settings.usage)
    return forecast_answer(forecast, unit, settings.usage)
