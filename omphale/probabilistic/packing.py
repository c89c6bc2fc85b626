"""Nested dataclasses of arrays, as the flat mapping of arrays that a study stores."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from omphale.demography.conventions import Integers

T = TypeVar("T")


def digest(value: Any) -> str:
    """A hash of every number in it."""
    hashed = hashlib.sha256()
    for key, array in flatten(value).items():
        hashed.update(f"{key}{array.shape}".encode() + array.astype(float).tobytes())
    return hashed.hexdigest()


def take(value: T, rows: Integers) -> T:
    """The same, with only these rows of every array."""
    return build(type(value), {key: array[rows] for key, array in flatten(value).items()})


def flatten(value: Any, prefix: str = "") -> dict[str, Any]:
    """Each field as an array, under its dotted path."""
    flat: dict[str, Any] = {}
    for field in fields(value):
        part = getattr(value, field.name)
        if is_dataclass(part):
            flat |= flatten(part, f"{prefix}{field.name}.")
        elif part is not None:
            flat[prefix + field.name] = np.asarray(part)
    return flat


def build(kind: type[T], flat: Mapping[str, Any], prefix: str = "") -> T:
    """The inverse of `flatten`.

    >>> from omphale.probabilistic.models import Prior
    >>> build(Prior, flatten(Prior(1.95, 0.1)))
    Prior(mean=1.95, sd=0.1)
    """
    parts: dict[str, Any] = {}
    for name, hint in get_type_hints(kind).items():
        key = prefix + name
        if key in flat:
            array = flat[key]
            is_text = array.dtype.kind == "U" and array.ndim == 1
            parts[name] = (
                tuple(array.tolist()) if is_text else array if array.ndim else array.item()
            )
        elif any(other.startswith(f"{key}.") for other in flat):
            inner: Any = hint if is_dataclass(hint) else get_args(hint)[0]
            parts[name] = build(inner, flat, f"{key}.")
    return kind(**parts)
