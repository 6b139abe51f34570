"""The version of the method behind each kind of saved result. A result of another version is out of date.

When the same inputs would give another answer, raise the kind's number, and those of the kinds computed from it.
"""

# A kind that is not listed is at version 1.
METHOD_VERSIONS = {
    "analysis": 2,
    "data checks": 2,
    "review": 2,
    "review summary": 2,
    "schedule": 2,
    "schedule comparison": 2,
    "spares": 2,
    "stops": 2,
    "stop sweep": 2,
    "line regrouping": 2,
}


def method_version(kind: str) -> int:
    return METHOD_VERSIONS.get(kind, 1)
