"""All that is known of a list of times, in reading order."""

from collections.abc import Iterator
from dataclasses import replace

from ramtool.lifetime.distribution import model_label
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.fitting import ranked
from ramtool.presentation.document import Block, Text
from ramtool.presentation.fit import estimates, recurrent, sentences
from ramtool.presentation.fit.models import models_table
from ramtool.presentation.studies.comparison import modes_answer
from ramtool.services.studies.fits import RecurrentEvents, SampleFits


def sample_sentence(sample: SampleFits, unit: str) -> str:
    shown = sample.chosen.bounds if sample.chosen else None
    verdict = sentences.fit_sentence(sample.whole, shown, ranked(sample.fits.values()), unit)
    return f"{sentences.count_sentence(sample.data)}. {verdict}"


def sample_blocks(sample: SampleFits, unit: str) -> Iterator[Block]:
    fitted = ranked(sample.fits.values())
    yield Text(sample_sentence(sample, unit), "lead")
    if fitted:
        distances = {model: goodness.anderson_darling for model, goodness in sample.goodness.items()}
        yield models_table({fit.model: fit for fit in fitted}, distances)
        rows = (row for fit in fitted for row in estimates.estimate_rows(sample.bounds[fit.model], unit, sample.data))
        table = estimates.estimates_table(rows, sample.level)
        yield replace(table, columns=[estimates.MODEL_COLUMN, *table.columns])
    notes = list(dict.fromkeys(warning for fit in fitted for warning in sentences.fit_notes(fit, sample.level)))
    notes += [f"No fit for {model_label(model)}. {fit}" for model, fit in sample.fits.items() if fit not in fitted]
    yield from (Text(note, "note") for note in notes)
    if isinstance(sample.modes, NoEstimate):
        yield Text(str(sample.modes))
    elif sample.modes is not None:
        yield from modes_answer(sample.modes, sample.data, unit, sample.level).blocks()
    if isinstance(sample.nonparametric, NoEstimate):
        yield Text(str(sample.nonparametric))
    elif sample.nonparametric is not None:
        yield estimates.nonparametric_table(sample.nonparametric, sample.level, unit)


def recurrent_blocks(events: RecurrentEvents, unit: str) -> Iterator[Block]:
    if isinstance(events.trend, NoEstimate):
        yield Text(str(events.trend))
    else:
        yield Text(recurrent.trend_sentence(events.trend, events.systems), "lead")
        yield recurrent.mean_cumulative_table(events.curve, unit)
