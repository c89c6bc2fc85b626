"""Subnational population projections by sex and age."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from omphale.errors import InputError, OmphaleError, ScenarioError, StudyError
from omphale.version import __version__

if TYPE_CHECKING:
    from omphale.study import Run, Study

__all__ = [
    "InputError",
    "OmphaleError",
    "Run",
    "ScenarioError",
    "Study",
    "StudyError",
    "__version__",
]


def __getattr__(name: str) -> Any:
    """`Study` and `Run` load when first used, so that `omphale --help` is instant."""
    if name in ("Run", "Study"):
        return getattr(import_module("omphale.study"), name)
    raise AttributeError(f"module 'omphale' has no attribute {name!r}")
