"""The download, against a server of the test's own on the loopback address."""

import io
import json
import os
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from omphale.api.france import france_readings
from omphale.data.geography import departements
from omphale.errors import InputError
from omphale.readers.download import client
from omphale.readers.download.addresses import BUILT_IN, load_addresses
from tests.readers.insee import mocks

ADDRESSES = """
[network]
timeout = {timeout}
requests_per_minute = {rate}
[[file]]
title = "estimates"
holds = "population"
required = true
urls = ["{url}/new/estim.xlsx", "{url}/old/estim.xlsx"]
[[file]]
title = "births"
holds = "births"
catalogue = "{url}/catalog/DS_N"
urls = ["{url}/file/DS_N_CSV_FR"]
[[projection]]
edition = 2021
central = "{url}/2021/central.xlsx"
variants = ["high.xlsx"]
[[projection]]
edition = 2026
central = "{url}/2026/central.xlsx"
variants = ["high.xlsx"]
"""
ESTIMATES, BIRTHS = "/new/estim.xlsx", "/file/DS_N_2024_CSV_FR"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.requests.append(self.path)
        body = site.files.get(self.path)
        fault = site.faults[self.path].pop(0) if site.faults.get(self.path) else None
        if fault == "silence":
            site.released.wait(30)
            return
        self.send_response(fault if isinstance(fault, int) else 404 if body is None else 200)
        body = b"\n<!DOCTYPE html><p>Maintenance" if fault == "page" else body or b""
        if fault == 429:
            self.send_header("Retry-After", "7")
        if fault == 302:
            self.send_header("Location", "/old/estim.xlsx")
        if fault != "cut, no length":
            self.send_header("Content-Length", str(2**40 if fault == "huge" else len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if str(fault).startswith("cut") else body)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    def workbook(sheets):
        return mocks.save(tmp_path_factory.mktemp("site") / "a.xlsx", sheets).read_bytes()

    def melodi(year):
        rows = [f"{code};DEP;A;LVB;{year};10" for code in departements()]
        header = "GEO;GEO_OBJECT;FREQ;EC_MEASURE;TIME_PERIOD;OBS_VALUE"
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("DS_N_data.csv", "\n".join([header, *rows]))
        return packed.getvalue()

    return {
        ESTIMATES: workbook(mocks.estimates([2026])),
        "/old/estim.xlsx": workbook(mocks.estimates([2025])),
        BIRTHS: melodi(2024),
        "/file/DS_N_CSV_FR": melodi(2023),
    } | {
        f"/{year}/{name}.xlsx": workbook(mocks.national(year, ticks))
        for year in (2021, 2026)
        for name, ticks in (("central", (0, 0, 0)), ("high", (2, 0, 0)))
    }


@pytest.fixture
def site(files, tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.url = f"http://127.0.0.1:{server.server_port}"
    server.requests, server.faults, server.waits = [], {}, []
    server.released = threading.Event()
    products = [{"accessURL": server.url + path} for path in ("/file/DS_N_XLSX_FR", BIRTHS)]
    server.files = files | {"/catalog/DS_N": json.dumps({"product": products}).encode()}
    server.addresses = tmp_path / "addresses.toml"
    server.configure = lambda timeout=20, rate=1000: server.addresses.write_text(
        ADDRESSES.format(url=server.url, timeout=timeout, rate=rate)
    )
    server.configure()
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("OMPHALE_ADDRESSES", str(server.addresses))
    monkeypatch.setenv("OMPHALE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(client, "sleep", server.waits.append)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


def fetch(site, **keywords):
    """The last year of each table and the base of each trend; and the notices."""
    readings, notices = france_readings(None, addresses=site.addresses, **keywords)
    years = {}
    for path, reading in readings:
        assert path.is_file()
        years |= {t.kind: t.frame.year.max() for t in reading.tables if "year" in t.frame}
        years |= {name: trend.base_year for name, trend in reading.trends.items()}
    return years, " ".join(notices)


NEWEST = {"population": 2026, "births": 2024, "central": 2026, "fertility-high": 2026}


def test_the_newest_of_everything_with_progress_then_from_the_cache(site):
    steps = []
    years, notices = fetch(site, progress=lambda *step: steps.append(step))
    assert years == NEWEST
    assert "projection of 2026" in notices
    size = len(site.files[ESTIMATES])
    assert ("estim.xlsx", size, size) in steps
    assert len(site.requests) == 5
    assert fetch(site)[0] == NEWEST
    assert len(site.requests) == 5


def test_the_environment_names_the_addresses(site):
    assert load_addresses().file[0].urls[0] == site.url + ESTIMATES


@pytest.mark.parametrize(
    ("faults", "waits"), [([503, "cut"], [1, 2]), ([429], [7]), (["cut, no length"], [1])]
)
def test_a_passing_fault_is_retried(site, faults, waits):
    site.faults[ESTIMATES] = list(faults)
    assert (fetch(site)[0], site.waits) == (NEWEST, waits)


@pytest.mark.parametrize(
    ("faults", "reason"),
    [
        ([404], "status 404"),
        (["page"], "a web page came"),
        (["huge"], "over the limit"),
        (["cut"] * 3, "cut off"),
        ([500] * 3, "status 500"),
        (["silence"] * 3, "no answer for 0.5 s"),
    ],
)
def test_a_lasting_fault_falls_back_on_the_older_edition_and_is_not_cached(site, faults, reason):
    site.configure(timeout=0.5 if "silence" in faults else 20)
    site.faults[ESTIMATES] = list(faults)
    years, notices = fetch(site)
    assert years["population"] == 2025
    assert reason in notices
    assert fetch(site)[0]["population"] == 2026


def test_a_redirection_is_followed(site):
    site.faults[ESTIMATES] = [302]
    assert fetch(site)[0]["population"] == 2025


def test_another_file_at_the_address_is_refused(site):
    site.files[ESTIMATES] = site.files["/2021/central.xlsx"]
    assert "holds no estimates" in fetch(site)[1]


@pytest.mark.parametrize("answer", [None, b"{", b"[]", b'{"product": [{"accessURL": "x_CSV_FR"}]}'])
def test_without_the_catalogue_the_usual_address_serves(site, answer):
    site.files["/catalog/DS_N"] = answer
    assert fetch(site)[0]["births"] == 2023


def test_an_optional_file_may_lack(site):
    site.files[BIRTHS] = site.files["/file/DS_N_CSV_FR"] = None
    years, notices = fetch(site)
    assert "births" not in years
    assert "Went on without the births" in notices


def test_requests_keep_to_the_rate_limit(site):
    site.configure(rate=4)
    fetch(site)
    assert len(site.waits) == 1  # before the fifth
    assert 0 < site.waits[0] <= 60


def test_the_older_projection_comes_with_its_own_variants(site):
    del site.files["/2026/central.xlsx"]
    years, notices = fetch(site)
    assert (years["central"], years["fertility-high"]) == (2021, 2021)
    assert "A newer projection could not be had" in notices


@pytest.mark.parametrize("served", [None, "/2021/high.xlsx"])
def test_editions_are_never_mixed(site, served):
    site.files["/2026/high.xlsx"] = site.files.get(served)
    years, notices = fetch(site)
    assert (years["central"], "fertility-high" in years) == (2026, False)
    assert "Went on without a variant" in notices


def test_an_old_copy_is_refreshed_or_else_used_and_a_damaged_one_replaced(site, tmp_path):
    fetch(site)
    (copy,) = (tmp_path / "cache").glob("*/estim.xlsx")
    copy.write_bytes(b"PK\x03\x04")
    assert fetch(site)[0] == NEWEST
    os.utime(copy, (1e9, 1e9))
    site.faults[ESTIMATES] = [404]
    years, notices = fetch(site)
    assert years == NEWEST
    assert "took the copy of 2001-09" in notices
    site.files[ESTIMATES] = site.files["/old/estim.xlsx"]
    assert fetch(site)[0]["population"] == 2025


def test_a_failure_lists_the_addresses_and_the_way_round(site, tmp_path):
    site.shutdown()
    site.socket.close()
    with pytest.raises(InputError) as caught:
        fetch(site)
    for words in (f"{site.url}{ESTIMATES}: no connection", "/2021/high.xlsx", "--from FOLDER"):
        assert words in str(caught.value)
    assert site.waits == [1, 2]  # a host that is down is not waited for twice
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_the_built_in_addresses_load():
    addresses = load_addresses(BUILT_IN)
    assert [file.holds for file in addresses.file if file.required] == ["population", "births"]
    assert [len(edition.variants) for edition in addresses.projection] == [6, 6]


@pytest.mark.parametrize(
    "text", ["", "[[file", '[[file]]\ntitle = "a"\nholds = "births"\nurls = ["births.zip"]']
)
def test_a_faulty_file_of_addresses(tmp_path, text):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=r"(?s)a\.toml.*Start from a copy"):
        load_addresses(tmp_path / "a.toml")
