"""The version of the method behind each kind of saved result. A result of another version is out of date.

When the same inputs would give another answer, raise the kind's number, and those of the kinds computed from it.
"""

# A kind that is not listed is at version 1.
METHOD_VERSIONS = {
    "analysis": 4,
    "data checks": 4,
    "backtest": 2,
    "reading comparison": 2,
    "review": 4,
    "review summary": 4,
    "schedule": 4,
    "schedule comparison": 4,
    "spares": 4,
    "stops": 4,
    "stop sweep": 4,
    "line regrouping": 4,
}


def method_version(kind: str) -> int:
    return METHOD_VERSIONS.get(kind, 1)
