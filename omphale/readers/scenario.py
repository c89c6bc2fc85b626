"""Scenarios from TOML files, built-in names or dictionaries, with all that they extend."""

import hashlib
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omphale import limits
from omphale.data.scenarios import BUILT_IN, GRID
from omphale.errors import InputError, ScenarioError, suggestion
from omphale.files import PathLike
from omphale.projection.checking import check, convert, merge
from omphale.projection.scenario import Scenario, as_dict
from omphale.readers.encoding import decode

ScenarioLike = PathLike | Mapping[str, Any] | Scenario
# The keys that name a file or a folder, relative to the scenario's own file
PATHS = (
    ("migration", "quotients"),
    ("calibration", "estimates"),
    ("calibration", "parent", "study"),
    ("housing", "homes"),
    ("housing", "totals"),
    ("housing", "stock"),
)


@dataclass
class Loaded:
    scenario: Scenario = field(default_factory=Scenario)
    name: str = "scenario"
    label: str = "The scenario"  # for messages
    stated: set[str] = field(default_factory=set)  # the user's own keys, as `section.key`
    files: dict[str, str] = field(default_factory=dict)  # path -> SHA-256, of the files read
    frames: dict[str, Any] = field(default_factory=dict)  # DataFrames that stand in for files


def load_scenario(source: ScenarioLike, overrides: Mapping[str, Any] | None = None) -> Loaded:
    """A scenario, checked as far as it can be without a study."""
    loaded = Loaded()
    if isinstance(source, Scenario):
        source = _changed(as_dict(source), as_dict(Scenario()))
    if not isinstance(source, Mapping):
        loaded.name, loaded.label = Path(source).stem, os.fspath(source)
    keys = _resolved(source, Path(), loaded, [])
    if overrides:
        keys = merge(keys, _own(overrides, Path(), "The options", loaded))
    loaded.scenario = convert(keys, loaded.label)
    check(loaded.scenario, loaded.label)
    return loaded


def _resolved(
    source: PathLike | Mapping[str, Any], folder: Path, loaded: Loaded, chain: list[Path]
) -> dict[str, Any]:
    if isinstance(source, str) and source in BUILT_IN:
        own = dict(BUILT_IN[source])
        parent = own.pop("extends", None)
    else:
        label = loaded.label
        if not isinstance(source, Mapping):
            path = _find(os.fspath(source), folder, chain)
            chain, folder, label = [*chain, path], path.parent, path.name
            source = _parsed(path, loaded)
        parent = source.get("extends")
        if parent is not None and not isinstance(parent, str | os.PathLike):
            raise ScenarioError(f"{label}: extends must be a built-in name or a path, in quotes.")
        own = _own({k: v for k, v in source.items() if k != "extends"}, folder, label, loaded)
    return own if parent is None else merge(_resolved(parent, folder, loaded, chain), own)


def _find(name: str, folder: Path, chain: list[Path]) -> Path:
    candidates = [folder / name, folder / f"{name}.toml"]
    found = [path.resolve() for path in candidates if os.path.isfile(path)]  # noqa: PTH113
    if not found:
        where = f"{chain[-1].name}: extends = " if chain else ""
        hint = suggestion(name, [known for known in BUILT_IN if known not in GRID])
        raise ScenarioError(f"{where}{name[:200]!r} is no built-in scenario and no file. {hint}")
    if found[0] in chain:
        loop = " -> ".join(path.name for path in [*chain, found[0]])
        raise ScenarioError(f"Scenarios extend each other in a circle: {loop}. Cut one link.")
    if len(chain) > limits.EXTENDS_DEPTH:
        raise ScenarioError(
            f"{chain[0].name}: extends goes deeper than {limits.EXTENDS_DEPTH} files. Merge some."
        )
    return found[0]


def _parsed(path: Path, loaded: Loaded) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(limits.SCENARIO_BYTES + 1)
    except OSError as error:
        raise ScenarioError(f"Cannot read {path}: {error.strerror}. Check its rights.") from None
    if len(data) > limits.SCENARIO_BYTES:
        raise ScenarioError(
            f"{path.name} is over {limits.SCENARIO_BYTES // 2**20} MB, too much for a scenario. "
            "Put long tables in a file of quotients (migration.quotients)."
        )
    loaded.files[str(path)] = hashlib.sha256(data).hexdigest()
    try:
        text = decode(data, path.name)
    except InputError:
        raise ScenarioError(f"{path.name} is not plain text. Save it again as UTF-8.") from None
    # French keyboards and word processors slip in no-break spaces.
    text = re.sub(r"""(".*?"|'.*?')|[\xa0\u202f]""", lambda found: found[1] or " ", text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ScenarioError(
            f"{path.name} is not valid TOML: {str(error)[:200]}.\nText goes in straight quotes, "
            "numbers take a decimal point, and paths take / or single quotes."
        ) from None


def _own(keys: Mapping[str, Any], folder: Path, label: str, loaded: Loaded) -> dict[str, Any]:
    """One scenario's own keys, checked, with its paths made absolute."""
    own: dict[str, Any] = _plain(keys, loaded, label, 0)
    convert(own, label)
    for *sections, key in PATHS:
        table = own
        for section in sections:
            table = table.get(section, {})
        if isinstance(table.get(key), str) and table[key] not in loaded.frames:
            table[key] = os.path.abspath(folder / table[key].replace("\\", "/"))  # noqa: PTH100
    for section, value in own.items():
        loaded.stated |= (
            {f"{section}.{key}" for key in value} if isinstance(value, dict) else {section}
        )
    return own


def _plain(value: Any, loaded: Loaded, label: str, depth: int) -> Any:
    """What Python callers give, as a TOML file would hold it."""
    if depth > 8:
        raise ScenarioError(f"{label} nests tables or lists too deeply. Check its brackets.")
    if isinstance(value, Mapping):
        given = {str(key): item for key, item in value.items() if item is not None}
        return {key: _plain(item, loaded, label, depth + 1) for key, item in given.items()}
    if hasattr(value, "columns"):
        name = f"<DataFrame {len(loaded.frames) + 1}>"
        loaded.frames[name] = value
        return name
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, loaded, label, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _changed(keys: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The keys that differ from their default."""
    return {
        key: _changed(value, defaults[key])
        if isinstance(value, dict) and isinstance(defaults.get(key), dict)
        else value
        for key, value in keys.items()
        if value != defaults.get(key)
    }
