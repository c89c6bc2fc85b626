"""A folder for each zone, with its page, its figures and its workbook; and their index."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from omphale.errors import InputError
from omphale.files import safe_name, whole_file
from omphale.publish.maps.picture import missing_letters
from omphale.publish.numbers import number
from omphale.publish.pages import page_template
from omphale.publish.report import charts, sheet_tables
from omphale.publish.report.content import Content
from omphale.publish.report.page import Pages, Report
from omphale.publish.style import save_figure
from omphale.publish.workbooks import write_workbook

PICTURES = ("png", "svg", "pdf", "none")
PAGE, WORKBOOK = "report.html", "tables.xlsx"


@dataclass(frozen=True)
class Sheets:
    index: Path
    folders: dict[str, Path]  # by zone
    notices: tuple[str, ...]


class SheetWriter:
    """Replaces its own files, each one whole, and leaves any other alone."""

    def __init__(self, folder: Path, pictures: str) -> None:
        if pictures not in PICTURES:
            raise InputError(
                f"Pictures cannot be {pictures!r}. Choose from: {', '.join(PICTURES)}."
            )
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give the name of a folder to write into.")
        self.folder, self.pictures = folder, pictures
        self.folders: dict[str, Path] = {}
        self._taken = {"index.html"}
        self._rows: list[dict[str, str]] = []
        self._pages: Pages | None = None

    def write(self, content: Content, place: int) -> None:
        if self._pages is None or self._pages.content is not content:
            self._pages = Pages(content)
        code = content.codes[place]
        name = safe_name(code)
        if name.casefold() in self._taken:  # Windows and macOS would mix `ab` and `AB`
            name = safe_name(f"{code} ")
        self._taken.add(name.casefold())
        folder = self.folders[code] = self.folder / name
        Report(self._pages.render([place])).save(folder / PAGE)
        with whole_file(folder / WORKBOOK) as draft:
            about = sheet_tables.metadata(content, place)
            write_workbook(sheet_tables.tables(content, place), draft, content.lang, about)
        if self.pictures != "none":
            self._draw(content, place, folder)
        course = content.courses[0]
        first, last = course.totals["population"][place, [0, -1]]
        growth = number(100 * (last / first - 1), 1, content.lang, signed=True) if first else "–"
        people = {"first": number(first, 0, content.lang), "last": number(last, 0, content.lang)}
        self._rows.append(
            {"label": content.label(place), "folder": name, "growth": growth} | people
        )

    def finish(self, notices: Sequence[str]) -> Sheets:
        assert self._pages is not None
        content, index = self._pages.content, self.folder / "index.html"
        text = page_template(Path(__file__).parent, (), "index.html")(
            title=content.words["sheets"],
            content=content,
            words=content.words,
            rows=self._rows,
            page=PAGE,
            workbook=WORKBOOK,
        )
        Report(text).save(index)
        said = list(notices)
        names = "".join(row["label"] for row in self._rows) + content.source_line
        if self.pictures in ("png", "pdf") and (letters := missing_letters(names)):
            said.append(f"PNG and PDF have no font for {letters[:20]}. Use --pictures svg.")
        return Sheets(index, self.folders, tuple(said))

    def _draw(self, content: Content, place: int, folder: Path) -> None:
        with warnings.catch_warnings():  # `finish` says it once, with a remedy
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            for name, figure in {
                "pyramid": charts.pyramid(content, place, content.courses[0].horizon),
                "population": charts.population(content, place),
                "components": charts.components(content, place),
                "migration": charts.migration(content, place),
            }.items():
                save_figure(figure, folder / f"{name}.{self.pictures}", dpi=150)
