"""From nested dictionaries to a checked `Scenario`, with errors that name the key."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations
from typing import Any

import msgspec
from msgspec import inspect

from omphale.errors import ScenarioError, suggestion
from omphale.projection.scenario import Affine, Scenario, Shift

# Setting one key of a pair drops the other, if that is inherited.
EITHER = {
    "fertility": ("trend", "tfr"),
    "migration": ("period", "span"),
    "calibration": ("national", "parent"),
}
TRANSFORMS = ("affine", "shift", "flows")


@cache
def _layout() -> inspect.Type:
    return inspect.type_info(Scenario)


def convert(keys: Mapping[str, Any], label: str) -> Scenario:
    """Check names, types and ranges."""
    _check_names(keys, _layout(), "", label)
    for section, (one, other) in EITHER.items():
        given = keys.get(section)
        both = isinstance(given, Mapping) and one in given and other in given
        if both and given[one] != "none":  # type: ignore[index]
            raise ScenarioError(
                f"{label}: {section}.{one} and {section}.{other} set the same thing. Keep one."
            )
    try:
        return msgspec.convert(keys, Scenario, str_keys=True)
    except msgspec.ValidationError as error:
        raise ScenarioError(f"{label}: {_explained(str(error), keys)}") from None


def merge(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Own keys win. Transforms and loans add to the inherited ones; an empty list clears them."""
    merged = {**inherited, **own}
    for section, keys in own.items():
        if not isinstance(keys, Mapping) or section not in inherited:
            continue
        before = dict(inherited[section])
        if any(key in keys for key in EITHER.get(section, ())):
            before = {key: value for key, value in before.items() if key not in EITHER[section]}
        merged[section] = {**before, **keys}
        if section == "migration":
            for key in TRANSFORMS:
                if keys.get(key):
                    merged[section][key] = [*before.get(key, ()), *keys[key]]
            if keys.get("borrow"):
                merged[section]["borrow"] = {**before.get("borrow", {}), **keys["borrow"]}
    return merged


def check(scenario: Scenario, label: str) -> None:
    """What can be checked between keys without a study."""
    migration = scenario.migration
    for key, (first, last) in _spans(scenario):
        if first > last or (first == last and key == "migration.period"):
            raise ScenarioError(
                f"{label}: {key} = [{first}, {last}] is empty. Write the smaller number first."
            )
    ages = scenario.output.ages
    if isinstance(ages, tuple) and ages != tuple(sorted({0, *ages})):
        raise ScenarioError(
            f"{label}: output.ages cannot be {str(list(ages))[:80]}. List the first age of each "
            "group, rising from 0: [0, 20, 65] keeps 0-19, 20-64 and 65+. Or give a width, as 5."
        )
    parent = scenario.calibration.parent
    if parent and parent.each and parent.zone != "total":
        raise ScenarioError(
            f"{label}: calibration.parent.zone names one parent for all the zones, and "
            "calibration.parent.each one for each group. Keep one."
        )
    if parent and parent.each and "flows" in migration.models:
        raise ScenarioError(
            f"{label}: calibration.parent.each projects the groups apart, and the model 'flows' "
            "moves people between them. Choose `net` or `pool`, or name one parent zone."
        )
    if abs(sum(migration.models.values()) - 1) > 1e-6:
        raise ScenarioError(
            f"{label}: the weights of migration.model sum to {sum(migration.models.values()):g}. "
            "Make them sum to 1."
        )


def check_overlaps(key: str, transforms: list[tuple[Affine | Shift, set[int]]], label: str) -> None:
    """Two transforms of one kind may not touch the same cell. Each comes with its zones."""
    for (i, (one, here)), (j, (other, there)) in combinations(enumerate(transforms, 1), 2):
        # A shift lasts once it has begun, so its years keep it apart from no other.
        same_years = isinstance(one, Shift) or _meet(one.years, other.years)
        same_sex = not one.sex or not other.sex or one.sex == other.sex
        if same_years and same_sex and _meet(one.ages, other.ages) and not here.isdisjoint(there):
            raise ScenarioError(
                f"{label}: {key} {i} and {j} overlap (inherited ones count first). "
                "Narrow their zones, ages, sex or years so that no cell is in both."
            )


def _meet(one: tuple[int, int] | None, other: tuple[int, int] | None) -> bool:
    return not one or not other or (one[0] <= other[1] and other[0] <= one[1])


def _spans(scenario: Scenario) -> Iterator[tuple[str, tuple[int, int]]]:
    if scenario.migration.period:
        yield "migration.period", scenario.migration.period
    for kind in TRANSFORMS:
        for index, transform in enumerate(getattr(scenario.migration, kind), 1):
            for key in ("years", "ages"):
                if span := getattr(transform, key, None):
                    yield f"migration.{kind}[{index}].{key}", span


def _check_names(value: Any, kind: inspect.Type, path: str, label: str) -> None:
    """Unknown keys and unknown choices, each with the nearest known one."""
    if isinstance(kind, inspect.UnionType):
        for member in kind.types:
            _check_names(value, member, path, label)
    elif isinstance(kind, inspect.LiteralType):
        if isinstance(value, str) and value not in kind.values:
            hint = suggestion(value, map(str, kind.values))
            raise ScenarioError(f"{label}: {path} cannot be {value[:80]!r}. {hint}")
    elif isinstance(kind, inspect.DictType) and isinstance(value, Mapping):
        for key in value:
            _check_names(key, kind.key_type, path, label)
    elif isinstance(kind, inspect.VarTupleType) and isinstance(value, list):
        for index, item in enumerate(value, 1):
            _check_names(item, kind.item_type, f"{path}[{index}]", label)
    elif isinstance(kind, inspect.StructType) and isinstance(value, Mapping):
        fields = {field.name: field.type for field in kind.fields}
        for key, item in value.items():
            full = f"{path}.{key}" if path else key
            if key not in fields:
                known = list(fields) if path else [*fields, "extends"]
                hint = _elsewhere(key) or suggestion(key, known)
                raise ScenarioError(f"{label}: unknown key {full[:120]!r}. {hint}")
            _check_names(item, fields[key], full, label)


def _elsewhere(key: str) -> str:
    """Where a key belongs, if it is only misplaced."""
    if key == "extends" or key in Scenario.__struct_fields__:
        return "It goes at the top of the file, before any [section]."
    sections = [
        f"[{field.name}]"
        for field in msgspec.structs.fields(Scenario)
        if key in getattr(field.type, "__struct_fields__", ())
    ]
    return f"It goes under {' or '.join(sections)}." if sections else ""


def _explained(message: str, keys: Mapping[str, Any]) -> str:
    """msgspec's complaint, in the words of a scenario file."""
    problem, _, where = message.partition(" - at ")
    path = where.partition("$")[2].rstrip("`")
    value: Any = keys
    for name, index in re.findall(r"\.(\w+)|\[(\d+)\]", path):
        value = value[name] if name else value[int(index)]
    path = re.sub(r"\[(\d+)\]", lambda found: f"[{int(found[1]) + 1}]", path).replace("[...]", "")
    words = {
        "int": "a whole number",
        "float": "a number",
        "str": "text in quotes",
        "bool": "true or false",
        "array": "a list [...]",
        "object": "a table",
    }

    def worded(found: re.Match[str]) -> str:
        return " or ".join(words[part] for part in found[1].split(" | ") if part in words)

    problem = re.sub(r"`([^`]*)`", worded, problem.partition(", got")[0])
    hint = " Write it with double brackets: [[...]]." if path.endswith(TRANSFORMS) else ""
    return f"{path.lstrip('.')} cannot be {repr(value)[:80]}. {problem}.{hint}"
