"""Offline HTML pages: a template, a style sheet and scripts, joined into one file."""

import base64
import hashlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

import jinja2

_SHARED = Path(__file__).parent  # has `frame.html`, which every page extends


@cache
def page_template(
    folder: Path, scripts: Sequence[str] = ("page",), template: str = "page.html"
) -> Callable[..., str]:
    """A template of a folder. It escapes every value, and may run no script but its own."""
    script = "\n".join((folder / f"{name}.js").read_text("utf-8") for name in scripts)
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        loader=jinja2.FileSystemLoader([folder, _SHARED, _SHARED / "maps"]),
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return partial(
        environment.get_template(template).render,
        script=script,
        style=(folder / "page.css").read_text("utf-8"),
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
