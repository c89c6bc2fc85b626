"""Nested dataclasses of arrays, as one flat mapping, and as bytes that hold no code."""

import io
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from omphale.demography.conventions import Integers

T = TypeVar("T")


def pack(value: Any) -> bytes:
    """A NumPy archive."""
    archive = io.BytesIO()
    np.savez(archive, **_flatten(value))
    return archive.getvalue()


def unpack(kind: type[T], packed: bytes) -> T:
    """The inverse of `pack`.

    >>> from omphale.probabilistic.models import Prior
    >>> unpack(Prior, pack(Prior(1.95, 0.1)))
    Prior(mean=1.95, sd=0.1)
    """
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        return _build(kind, dict(archive))


def take(value: T, rows: Integers) -> T:
    """The same, with only these rows of every array."""
    return _build(type(value), {key: array[rows] for key, array in _flatten(value).items()})


def _flatten(value: Any, prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for field in fields(value):
        part = getattr(value, field.name)
        if is_dataclass(part):
            flat |= _flatten(part, f"{prefix}{field.name}.")
        elif part is not None:
            flat[prefix + field.name] = np.asarray(part)
    return flat


def _build(kind: type[T], flat: Mapping[str, Any], prefix: str = "") -> T:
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
            parts[name] = _build(hint if is_dataclass(hint) else get_args(hint)[0], flat, f"{key}.")
    return kind(**parts)
