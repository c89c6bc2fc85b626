"""The file of addresses: `omphale/data/sources.toml`, or the user's own."""

import os
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from omphale import limits
from omphale.errors import InputError
from omphale.files import PathLike
from omphale.readers.encoding import decode

BUILT_IN = Path(str(files("omphale.data") / "sources.toml"))
Url = Annotated[str, Meta(pattern=r"^https?://[^\s\[\]/]+/\S*$")]


class Network(Struct, frozen=True, forbid_unknown_fields=True):
    timeout: Annotated[float, Meta(gt=0, le=3600)] = 30
    attempts: Annotated[int, Meta(ge=1, le=10)] = 3
    pause: Annotated[float, Meta(ge=0, le=600)] = 1
    requests_per_minute: Annotated[int, Meta(ge=1)] = 30
    cache_days: Annotated[float, Meta(ge=0)] = 30


class File(Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    holds: Literal["population", "births", "deaths", "indicators", "history"]
    urls: tuple[Url, ...] = ()
    catalogue: Url | None = None
    required: bool = False


class Projection(Struct, frozen=True, forbid_unknown_fields=True):
    edition: int
    central: Url
    variants: tuple[Annotated[str, Meta(pattern=r"^[^\s\[\]]+$")], ...] = ()


class Addresses(Struct, frozen=True, forbid_unknown_fields=True):
    file: tuple[File, ...]
    projection: tuple[Projection, ...] = ()
    network: Network = Network()


def load_addresses(path: PathLike | None = None) -> Addresses:
    """Those of `path`, else of the file that OMPHALE_ADDRESSES names, else the built-in ones."""
    file = Path(path or os.environ.get("OMPHALE_ADDRESSES") or BUILT_IN)
    try:
        with file.open("rb") as stream:
            text = decode(stream.read(limits.SCENARIO_BYTES), str(file))
        return msgspec.convert(tomllib.loads(text), Addresses)
    except (OSError, ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(
            f"Cannot use the addresses in {file}: {getattr(error, 'strerror', None) or error}.\n"
            f"Start from a copy of {BUILT_IN}."
        ) from error
