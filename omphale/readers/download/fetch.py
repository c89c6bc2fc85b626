"""Everything that a study of France needs, from the first address that gives it."""

from functools import partial
from pathlib import Path
from urllib.parse import urljoin

import httpx

from omphale.errors import InputError
from omphale.readers.download.addresses import BUILT_IN, Addresses, File, Projection
from omphale.readers.download.cache import Read, cached_path, through_cache
from omphale.readers.download.client import Client, Progress, Unavailable
from omphale.readers.insee.editions import Found
from omphale.readers.tables import Reading
from omphale.version import __version__


def download(
    addresses: Addresses, read: Read, progress: Progress | None = None
) -> tuple[list[Found], list[str]]:
    """The files, in the cache, with what `read` made of them; and notices."""
    headers = {"User-Agent": f"omphale/{__version__}"}
    try:
        http = httpx.Client(
            timeout=addresses.network.timeout, follow_redirects=True, headers=headers
        )
    except (ImportError, ValueError, OSError, httpx.InvalidURL) as error:
        raise InputError(
            f"Cannot download with this machine's proxy or certificate settings: {error}\n"
            "Mend them, or fetch the files with a browser and give their folder as --from DIR."
        ) from error
    with http:
        session = _Session(Client(http, addresses.network, progress), addresses, read)
        for file in addresses.file:
            session.file(file)
        if addresses.projection:
            session.newest_projection()
    return session.found, session.notices


class _Session:
    def __init__(self, client: Client, addresses: Addresses, read: Read) -> None:
        self._client, self._addresses, self._read = client, addresses, read
        self._faults: dict[str, str] = {}  # by address
        self.found: list[Found] = []
        self.notices: list[str] = []

    def file(self, file: File) -> None:
        def read(path: Path) -> Reading:
            reading = self._read(path)
            if not any(table.kind == file.holds for table in reading.tables):
                raise Unavailable(f"the file holds no {file.title}")
            return reading

        urls = _urls(file)
        for index, url in enumerate(urls):
            if self._take(url, read, is_catalogue=url == file.catalogue):
                if passed := [older for older in urls[:index] if older != file.catalogue]:
                    self.notices.append(f"Took the {file.title} from {url}: {self._why(passed)}.")
                return
        if file.required:
            raise self._failure(file.title)
        self.notices.append(f"Went on without the {file.title}: {self._why(urls)}.")

    def newest_projection(self) -> None:
        editions = sorted(self._addresses.projection, key=lambda edition: -edition.edition)
        for index, edition in enumerate(editions):
            if self._take(edition.central, self._read_central):
                if newer := [other.central for other in editions[:index]]:
                    self.notices.append(f"A newer projection could not be had: {self._why(newer)}.")
                base = self.found[-1][1].trends["central"].base_year
                for url in _variant_urls(edition):
                    if not self._take(url, partial(self._read_variant, base)):
                        self.notices.append(f"Went on without a variant: {self._why([url])}.")
                return
        raise self._failure("national projection")

    def _read_central(self, path: Path) -> Reading:
        if "central" not in (reading := self._read(path)).trends:
            raise Unavailable(f"the file is {reading.description}, not a central scenario")
        return reading

    def _read_variant(self, base: int, path: Path) -> Reading:
        reading = self._read(path)
        if {trend.base_year for trend in reading.trends.values()} != {base}:
            raise Unavailable(f"the file is {reading.description}, not a variant of {base}")
        return reading

    def _take(self, url: str, read: Read, is_catalogue: bool = False) -> bool:
        def fetch(draft: Path) -> None:
            address = self._client.current_address(url, draft) if is_catalogue else url
            self._client.fetch(address, draft)

        path = cached_path(url, ".zip")  # only Melodi's addresses have no extension
        days = self._addresses.network.cache_days
        try:
            self.found.append((path, through_cache(path, fetch, read, days, self.notices)))
        except Unavailable as fault:
            self._faults[url] = str(fault)
        return url not in self._faults

    def _why(self, urls: list[str]) -> str:
        return "; ".join(f"{url}: {self._faults[url]}" for url in urls) or "it has no address"

    def _failure(self, title: str) -> InputError:
        wanted = [
            (file.title + ("" if file.required else " (optional)"), _urls(file))
            for file in self._addresses.file
        ]
        wanted += [
            (f"national projection of {p.edition}", [p.central, *_variant_urls(p)])
            for p in self._addresses.projection
        ]
        lines = [f"Could not download the {title}. The files are expected at:"]
        for name, urls in wanted:
            lines.append(f"  {name}")
            for url in urls:
                lines.append(
                    f"    {url}" + (f": {self._faults[url]}" if url in self._faults else "")
                )
        lines += [
            "Fetch one edition of each with a browser, put them in a folder, and run",
            "  omphale init --france --from FOLDER",
            f"If they have moved, edit a copy of {BUILT_IN} and give it as --addresses FILE.",
        ]
        return InputError("\n".join(lines))


def _urls(file: File) -> list[str]:
    return [*filter(None, [file.catalogue]), *file.urls]


def _variant_urls(edition: Projection) -> list[str]:
    return [urljoin(edition.central, variant) for variant in edition.variants]
