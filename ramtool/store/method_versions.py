"""The version of the method behind each kind of saved result. A result of another version is out of date.

When the same inputs would give another answer, raise the kind's number, and those of the kinds computed from it.
"""

# A kind that is not listed is at version 1.
METHOD_VERSIONS: dict[str, int] = {}


def method_version(kind: str) -> int:
    return METHOD_VERSIONS.get(kind, 1)
