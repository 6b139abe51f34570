"""What programs can rely on: the documented names, arguments, results, flags and JSON keys.

`python -m tests.released.interface` adds today's to the record. Nothing is ever taken out of it.
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import ramtool.api
from ramtool.cli.main import main
from ramtool.features import COMMANDS
from tests.released.results import returned

RECORD = Path(__file__).with_name("interface.json")
ROOT = Path(ramtool.__file__).parent.parent
_RUNS = (
    "sample p.ramtool --size tiny",
    "import q.ramtool events.csv",
    "fit lives.csv --group group --empirical kaplan_meier",
    "replace --scale 1.5 --shape 3 --preventive-cost 200 --failure-cost 3000",
    "analyse p.ramtool",
    "review p.ramtool --line L01",
    "plan p.ramtool --line L01 --time-limit 1",
    "schedule p.ramtool --line L01 --time-limit 1",
    "group p.ramtool --line L01 --time-limit 1",
    "group EXAMPLES/stops/four-tasks-small.json --sweep 0,0.1 --time-limit 1",
    "regroup EXAMPLES/opportunities/five-components-opportunity.json",
    "policy EXAMPLES/predictive/conveyor.json --evaluate 59,0.368,0.585,0.914 --inspections 2000",
    "report p.ramtool -o intervals.csv",
)


def _documented(page):
    code = re.findall(r"`+([^`]*)`+", (ROOT / "docs" / page).read_text("utf-8"))
    return set(re.findall(r"[\w-]+", " ".join(code)))


def _arguments(name, function):
    """One line for each way in which a call can give an argument or leave it out."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name in ("self", "progress"):
            continue
        yield f"{name}({each.name}=)"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name}(#{place} is {each.name})"
        if each.default is not each.empty:
            yield f"{name}(without {each.name})"


def api():
    documented = _documented("api.md")
    for name in ramtool.api.__all__:
        thing = getattr(ramtool.api, name)
        yield name
        if inspect.isclass(thing) and issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-2])
            continue
        # These two are only ever made by ramtool.
        if name not in ("Fit", "Project"):
            yield from _arguments(name, thing)
        if inspect.isclass(thing):
            fields = {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
            for member in documented & (fields | set(dir(thing))):
                yield f"{name}.{member}"
                if inspect.isroutine(method := getattr(thing, member, None)) and member not in fields:
                    with contextlib.suppress(TypeError, ValueError):
                        yield from _arguments(f"{name}.{member}", method)


def flags():
    for command, entry in COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"ramtool.cli.{entry.module}").configure(parser)
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"ramtool {command} {flag}"
                yield from (f"ramtool {command} {flag} {choice}" for choice in action.choices or ())


def _key_paths(value, path, documented):
    if isinstance(value, list):
        for item in value:
            yield from _key_paths(item, f"{path}[]", documented)
    elif isinstance(value, dict):
        for key in value.keys() & documented:
            yield f"{path}.{key}"
            yield from _key_paths(value[key], f"{path}.{key}", documented)


def json_keys():
    documented = _documented("commands.md")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("events.csv").write_text("date,serial,part\n2024-01-13,S1,P\n2024-06-02,S1,P\nsoon,S1,P\n")
        Path("lives.csv").write_text("time,group\n16,a\n34,a\n53,a\n75,b\n93,b\n120,b\n")
        for run in _RUNS:
            words = [word.replace("EXAMPLES", str(ROOT / "resources" / "examples")) for word in run.split()]
            with contextlib.redirect_stdout(io.StringIO()) as output:
                assert main([*words, "--json"]) == 0, run
            yield from _key_paths(json.loads(output.getvalue()), f"ramtool {words[0]}: ", documented)


def results():
    return returned(_documented("api.md"))


PARTS = {"api": api, "results": results, "flags": flags, "json keys": json_keys}

if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    record = {name: sorted({*record.get(name, ()), *part()}) for name, part in PARTS.items()}
    RECORD.write_text(json.dumps(record, indent=0) + "\n", "utf-8")
