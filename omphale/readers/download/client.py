"""One file over HTTP, with time-outs, retries and a limit on the rate of requests."""

import json
import zipfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from time import monotonic, sleep

import httpx

from omphale import limits
from omphale.readers.download.addresses import Network

Progress = Callable[[str, int, int | None], None]  # a file's name, bytes so far, bytes in all
_MINUTE = 60.0
_LONGEST_WAIT = 120.0  # that a server may ask for
_SLOWEST = 1_000  # bytes a second: a trickle is a time-out too
_CATALOGUE_BYTES = 16 * 2**20


class Unavailable(Exception):
    """Why an address gave no usable file."""


class Transient(Unavailable):
    """A fault that another attempt may not meet."""

    def __init__(self, reason: str, wait: float | None = None, host_down: bool = False) -> None:
        super().__init__(reason)
        self.wait, self.host_down = wait, host_down


class Client:
    def __init__(self, http: httpx.Client, network: Network, progress: Progress | None) -> None:
        self._http, self._network, self._progress = http, network, progress
        self._requests: dict[bytes, list[float]] = defaultdict(list)  # by host
        self._down: dict[bytes, str] = {}  # hosts that are not worth another wait

    def fetch(self, url: str, target: Path, most: int = limits.FILE_BYTES) -> None:
        """Write what `url` gives to `target`, or raise `Unavailable`."""
        host = _host(url)
        if host in self._down:
            raise Unavailable(self._down[host])
        for attempt in range(1, self._network.attempts + 1):
            self._wait_for_turn(host)
            try:
                return self._attempt(url, target, most)
            except Transient as fault:
                if attempt == self._network.attempts:
                    if fault.host_down:
                        self._down[host] = str(fault)
                    raise
                pause = self._network.pause * 2 ** (attempt - 1)
                sleep(pause if fault.wait is None else fault.wait)
        return None

    def current_address(self, catalogue: str, scratch: Path) -> str:
        """Where Melodi's catalogue now puts a data set's CSV. Only its own host is believed."""
        self.fetch(catalogue, scratch, _CATALOGUE_BYTES)
        try:
            products = json.loads(scratch.read_bytes())["product"]
            urls = [str(product.get("accessURL")) for product in products]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise Unavailable("the answer is not a Melodi catalogue") from error
        urls = [url for url in urls if "_CSV" in url.upper() and _host(url) == _host(catalogue)]
        if not urls:
            raise Unavailable("the catalogue lists no CSV file on its own host")
        return max(urls, key=lambda url: ("_CSV_FR" in url.upper(), url))  # the latest year

    def _wait_for_turn(self, host: bytes) -> None:
        times = self._requests[host]
        if len(times) >= self._network.requests_per_minute:
            oldest = times[-self._network.requests_per_minute]
            sleep(max(0.0, oldest + _MINUTE - monotonic()))
        times.append(monotonic())

    def _attempt(self, url: str, target: Path, most: int) -> None:
        try:
            with self._http.stream("GET", url) as response:
                _check_status(response)
                self._receive(response, target, most)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise Transient(f"no connection ({error})", host_down=True) from error
        except httpx.TimeoutException as error:
            raise Transient(f"no answer for {self._network.timeout:g} s") from error
        except (httpx.RemoteProtocolError, httpx.NetworkError, httpx.DecodingError) as error:
            raise Transient("the file was cut off") from error
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise Unavailable(str(error)) from error

    def _receive(self, response: httpx.Response, target: Path, most: int) -> None:
        length = response.headers.get("content-length", "")
        total = int(length) if length.isdigit() else None
        started, written, head, tail = monotonic(), 0, b"", b""
        with target.open("wb") as file:
            for block in response.iter_bytes():
                written += file.write(block)
                head, tail = (head + block[:200])[:200], block[-1:]
                if max(written, total or 0) > most:
                    raise Unavailable(f"the file is over the limit of {most:,} bytes")
                if monotonic() - started > self._network.timeout + written / _SLOWEST:
                    raise Transient("the file comes too slowly")
                if self._progress:
                    self._progress(target.name, response.num_bytes_downloaded, total)
        if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise Unavailable("a web page came in place of the file")
        # With no stated length a cut shows only in the content: a zip ends with its index, and a
        # CSV with a line end.
        unframed = total is None and "transfer-encoding" not in response.headers
        broken_zip = head.startswith(b"PK\x03\x04") and not zipfile.is_zipfile(target)
        broken_text = unframed and target.suffix == ".csv" and tail not in b"\r\n"
        if not written or broken_zip or broken_text:
            raise Transient("the file was cut off")


def _host(url: str) -> bytes:
    try:
        return httpx.URL(url).netloc
    except (httpx.InvalidURL, ValueError) as error:
        raise Unavailable(f"the address is malformed ({error})") from error


def _check_status(response: httpx.Response) -> None:
    status = response.status_code
    reason = f"status {status} ({httpx.codes.get_reason_phrase(status)})"
    asked = response.headers.get("retry-after", "")
    wait = min(float(asked), _LONGEST_WAIT) if asked.isdecimal() else None
    if status == httpx.codes.TOO_MANY_REQUESTS:
        raise Transient(reason, _MINUTE if wait is None else wait)
    if response.is_server_error or status == httpx.codes.REQUEST_TIMEOUT:
        raise Transient(reason, wait)
    if status != httpx.codes.OK:
        raise Unavailable(reason)
