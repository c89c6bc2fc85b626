"""Subnational population projections by sex and age."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from omphale.errors import InputError, OmphaleError, ScenarioError, StudyError
from omphale.version import __version__

if TYPE_CHECKING:
    from omphale.api.replay import replay
    from omphale.study import Run, Study

__all__ = [
    "InputError",
    "OmphaleError",
    "Run",
    "ScenarioError",
    "Study",
    "StudyError",
    "__version__",
    "replay",
]
_LAZY = {"Run": "omphale.study", "Study": "omphale.study", "replay": "omphale.api.replay"}


def __getattr__(name: str) -> Any:
    """These load when first used, so that `omphale --help` is instant."""
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'omphale' has no attribute {name!r}")
