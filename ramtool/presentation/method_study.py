"""The line in which a study of a published method says that it is one, on its page and in its exports."""

_METHODS = {
    "schedule": "bucket scheduling (Manzini et al., 2022)",
    "stops": "combining tasks into stops (Viveros et al., 2021 and 2023)",
    "opportunities": "dynamic grouping (Do Van et al., 2011)",
}


def study_sentence(feature: str) -> str:
    return f"A study of {_METHODS[feature]}, which ignores stop windows and shift times. The plan is on the Plan page."
