"""No released name goes away. `released_names.txt` lists them: add each release's new ones."""

import inspect
from pathlib import Path

import msgspec

import omphale
from omphale.api.exporting import TABLES
from omphale.cli import COMMANDS, main
from omphale.data.scenarios import BUILT_IN, GRID
from omphale.projection.scenario import Section

RELEASED = Path(__file__).with_name("released_names.txt")


def names(run):
    """For each owner, its flags, arguments, keys or columns."""
    found = {"omphale": omphale.__all__, "scenarios": [n for n in BUILT_IN if n not in GRID]}
    for name in COMMANDS:
        options = [flag for each in main.get_command(None, name).params for flag in each.opts]
        found[f"omphale {name}"] = [flag for flag in options if flag.startswith("-")]
    for owner in (omphale.Study, omphale.Run):
        for name, method in inspect.getmembers(owner, callable):
            if not name.startswith("_") and name != "run_class":
                arguments = inspect.signature(method).parameters.values()
                found[f"{owner.__name__}.{name}"] = [
                    each.name
                    for each in arguments
                    if each.name != "self" and each.kind != each.VAR_KEYWORD
                ]
    sections = Section.__subclasses__()
    for section in (*sections, *(sub for each in sections for sub in each.__subclasses__())):
        found[f"[{section.__name__}]"] = [field.name for field in msgspec.structs.fields(section)]
    for table in set(TABLES) - {"flows", "translations", "quantiles"}:
        found[f"table {table}"] = list(getattr(run, table)())
    return found


def test_every_released_name_is_still_there(small):
    found, gone = names(small.run("central", horizon=2021)), []
    for line in RELEASED.read_text().splitlines():
        owner, _, members = line.partition(":")
        gone += [owner] * (owner not in found)
        gone += [(owner, name) for name in members.split() if name not in found.get(owner, [name])]
    assert gone == []
