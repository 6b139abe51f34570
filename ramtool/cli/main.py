"""The `ramtool` command: picks a subcommand or opens the window, and turns errors into exit statuses."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ramtool import __version__
from ramtool.cli.output import notice
from ramtool.core.errors import Cancelled, InfeasibleError, InputError
from ramtool.core.log import describe_fault
from ramtool.features import COMMANDS


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 an unexpected fault, 2 bad input, 3 no feasible plan, 130 interrupted."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows would otherwise use a code page that lacks users' letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        if words and words[0] in COMMANDS:
            _run_command(words[0], words[1:])
            return 0
        return _open_window(words)
    except (InputError, InfeasibleError) as error:
        notice(f"ramtool: {error}")
        return 2 if isinstance(error, InputError) else 3
    except (KeyboardInterrupt, Cancelled):
        notice("ramtool: cancelled.")
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does; the flush at exit must not complain of it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        notice(describe_fault(error))
        return 1


def _run_command(name: str, words: list[str]) -> None:
    command = importlib.import_module(f"ramtool.cli.{COMMANDS[name].module}")
    # Abbreviated flags would stop working as soon as a later release added a similar one.
    parser = argparse.ArgumentParser(prog=f"ramtool {name}", description=COMMANDS[name].summary, allow_abbrev=False)
    command.configure(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    command.run(parser.parse_args(words))


def _open_window(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ramtool",
        usage="ramtool [PROJECT]\n       ramtool COMMAND [--help] ...",
        description="Reliability analysis and maintenance planning. Without a command, opens the window.",
        epilog="commands:\n" + "\n".join(f"  {name:10}{command.summary}" for name, command in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("project", nargs="?", type=Path, metavar="PROJECT", help="default: the last one, or the sample")
    parser.add_argument("--version", action="version", version=f"ramtool {__version__}")
    # With no console to say it on, a missing file is left for the window to name.
    if sys.stderr and words and not words[0].startswith("-") and not Path(words[0]).exists():
        raise InputError(f"{words[0]} is neither a project file nor a command ({', '.join(COMMANDS)}).")
    project = parser.parse_args(words).project

    from ramtool.cli.window import open_window

    return open_window(project)
