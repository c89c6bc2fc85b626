"""Following a page of the manual as a reader would.

A block fenced as `sh` is run line by line, and one fenced as `python` is executed. A block fenced
as, say, `toml file=plan.toml` is saved under that name. Other blocks are only shown.
"""

import re
import shlex
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from omphale.cli import main

DOCS = Path(__file__).resolve().parents[1] / "docs"
_BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(name, section=None):
    """The language, file name and text of each block of a page, or of one `##` section of it."""
    text = (DOCS / name).read_text(encoding="utf-8")
    if section:
        (text,) = [part for part in text.split("\n## ") if part.startswith(f"{section}\n")]
    return _BLOCK.findall(text)


def run_page(name, folder, *, section=None, paths=None):
    """Follow a page in `folder`, and return what each command printed, by its line.

    `paths` maps the page's file and folder names to those of the test. Each command must succeed.
    """

    def located(word):
        for shown, real in (paths or {}).items():
            if word == shown or word.startswith(f"{shown}/"):
                return f"{real}{word[len(shown) :]}"
        return word

    printed, names = {}, {}
    for language, file, text in blocks(name, section):
        if file:
            (Path(folder) / file).write_text(text, encoding="utf-8")
        elif language == "python":
            with chdir(folder):
                exec(text, names)
        elif language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                match shlex.split(line, comments=True):
                    case []:
                        pass
                    case ["cd", inside]:
                        folder = Path(folder) / inside
                    case ["omphale", *words]:
                        with chdir(folder):
                            words = list(map(located, words))
                            result = CliRunner().invoke(main, words, catch_exceptions=False)
                        assert result.exit_code == 0, f"{line}\n{result.output}"
                        printed[line.split("  #")[0].strip()] = result.output
                    case _:
                        raise AssertionError(f"{name} has a line that is not followed: {line}")
    assert printed or names, f"{name} has nothing to run"
    return printed
