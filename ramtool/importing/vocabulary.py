"""The words and codes by which users' files say yes or no, corrective or preventive."""

import re

from ramtool.domain.tables import CORRECTIVE, PREVENTIVE
from ramtool.importing.headings import squash
from ramtool.importing.sheet import fold

_FLAGS = {
    **dict.fromkeys(("1", "true", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "vero", "si", "sì", "sí"), True),
    **dict.fromkeys(("0", "false", "no", "n", "falsch", "nein", "faux", "non", "falso"), False),
}
# PM01 and PM02 are SAP's order types as most sites use them, M2 its malfunction report; CM, EM and PM are Maximo's.
_KINDS = {
    squash(word): kind
    for kind, words in {
        CORRECTIVE: "corrective, corrective maintenance, c, cm, em, bd, pm01, m2, f, failure, failed, fault, "
        "breakdown, repair, emergency, unplanned, unscheduled, reactive, korrektiv, correttiva, correctivo",
        PREVENTIVE: "preventive, preventative, preventive maintenance, p, pm, pdm, pm02, s, planned, scheduled, "
        "predictive, suspension, suspended, präventiv, wartung, preventiva, preventivo",
    }.items()
    for word in words.split(",")
}
_FAILURE_HEADING = re.compile("correct|break|fail|unplan|unsched|msaus|emergenc")
_PLANNED_HEADING = re.compile("prevent|plan|sched|susp|cens")


def flag(text: str) -> bool | None:
    """True for 1, TRUE or yes, False for their opposites, and None for anything else."""
    return _FLAGS.get(re.sub(r"(?<=\d)([.,]0*)?(e[-+]?0+)?$", "", fold(text)))


def usual_kind(text: str, heading: str) -> str:
    """What a cell of the kind column usually means, or "". A flag says yes or no to its heading."""
    if not text:
        # SAP's breakdown indicator is an X or nothing.
        return PREVENTIVE if squash(heading) in ("breakdown", "msaus") else CORRECTIVE
    if (yes := flag(text)) is None:
        return _KINDS.get(squash(text)) or _KINDS.get(squash(text.split()[0]), "")
    name = squash(heading)
    # Under a neutral heading TRUE answers "preventive?", and 1 means failed as it does in life data.
    yes_is_failure = bool(_FAILURE_HEADING.search(name)) or (not _PLANNED_HEADING.search(name) and text[0].isdigit())
    return CORRECTIVE if yes == yes_is_failure else PREVENTIVE
