"""The importer's messages name command-line flags. In the window they name the wizard's step instead."""

import re

_STEPS = (
    (r"in the import wizard, or with --value \S+=\w+", "under Values in the import wizard"),
    (r", or (?:give|with) --(?:column|set|several-parts|bom-quantities) [\w=]+", ""),
    (r" \(--table bom\)", ""),
    (r"--decimal comma reads", "a decimal comma, chosen under File in the import wizard, reads"),
    (r"give --encoding", "choose the encoding under File in the import wizard"),
    (r"give --separator comma", "choose the comma as separator under File in the import wizard"),
)


def without_flags(message: str) -> str:
    for flag, step in _STEPS:
        message = re.sub(flag, step, message)
    return message
