"""Requests to Freesound: bounded in time and size, cancellable, and careful with the key."""

import json
import os
import re
import ssl
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

import truststore
import urllib3
from urllib3 import exceptions

from dsp.bundled import VERSION
from dsp.errors import Cancelled, StillroomError
from dsp.keywords.freesound_key import KEY_NAME, KEY_PAGE, check_key

ADDRESS_VARIABLE = "STILLROOM_FREESOUND_URL"
DEFAULT_ADDRESS = "https://freesound.org"
SILENCE_LIMIT_S = 15.0  # The longest that the server may send nothing.
REQUEST_LIMIT_S = 60.0  # The longest that one attempt may take.
RETRIES, MOST_REDIRECTS = 3, 5
BACKOFF_S = 12.0  # Retries wait 0, 2 and 4 times this, which outlasts a limit for each minute.
LONGEST_WAIT_S = 65.0  # A server that asks for a longer wait is given up.
_POLL_S = 0.05  # How often a wait looks for Cancel.
_LONGEST_ERROR_BYTES = 1 << 16
_LASTING_LIMIT = re.compile(r"suspended|/ ?day", re.IGNORECASE)  # No wait here outlasts these.
_NO_WEB_ADDRESS = "Freesound gave a link that is not a web address."

Origin = tuple[str, str, int]


class Unreachable(StillroomError):
    """No answer came: the computer is offline, or the server is down."""


class Throttled(StillroomError):
    """The server still asks for fewer requests, after every wait that is worth making."""


class Connection:
    """`tick` is called often during every wait, and may raise `Cancelled`."""

    def __init__(self, key: str, tick: Callable[[], None]) -> None:
        self._key, self._tick = check_key(key), tick
        address = os.environ.get(ADDRESS_VARIABLE, "").strip() or DEFAULT_ADDRESS
        self.api = address.rstrip("/").removesuffix("/apiv2") + "/apiv2/"
        origin = _origin(self.api)
        if origin is None:
            raise StillroomError(f"{ADDRESS_VARIABLE} must be an http or https address.")
        self._home = origin
        self._deadline = 0.0

    def get(self, url: str, largest_bytes: int, *, signed: bool) -> bytes:
        """The body at `url`. A `signed` request carries the key, to the API's own origin only.

        The request runs in a thread of its own, since a name look-up cannot be interrupted.
        """
        url = self._checked(url)
        outcome: Future[bytes] = Future()
        abandoned = threading.Event()

        def work() -> None:
            try:
                with_key = signed and _origin(url) == self._home
                outcome.set_result(self._fetch(url, largest_bytes, with_key, abandoned))
            except Exception as error:
                outcome.set_exception(error)

        self._tick()
        self._deadline = time.monotonic() + REQUEST_LIMIT_S
        threading.Thread(target=work, name="freesound", daemon=True).start()
        try:
            while not wait([outcome], _POLL_S).done:
                self._tick()
                if time.monotonic() > self._deadline:
                    raise TimeoutError
            return outcome.result()
        except (exceptions.HTTPError, OSError, ValueError) as error:
            raise _explained(error) from None
        finally:
            abandoned.set()

    def printable(self, text: object, longest: int = 200) -> str:
        """The server's `text` as one short line that cannot hold the key."""
        hidden = str(text).replace(self._key, "…")
        return " ".join("".join(c if c.isprintable() else " " for c in hidden).split())[:longest]

    def _checked(self, url: str) -> str:
        origin = _origin(url)
        if origin is None:
            raise StillroomError(_NO_WEB_ADDRESS)
        if origin[0] == "http" and self._home == ("https", origin[1], 443) and origin[2] == 80:
            # A server behind a proxy may name itself with http, where the key must not travel.
            return urlsplit(url)._replace(scheme="https", netloc=urlsplit(self.api).netloc).geturl()
        return url

    def _fetch(self, url: str, largest: int, with_key: bool, abandoned: threading.Event) -> bytes:
        headers = {"User-Agent": f"Stillroom/{VERSION}"}
        if with_key:  # urllib3 drops this header when a redirect leaves the origin.
            headers["Authorization"] = f"Token {self._key}"
        with _pool(url) as pool, pool.request(
            "GET", url, headers=headers, retries=self._retries(abandoned),
            timeout=SILENCE_LIMIT_S, preload_content=False,
        ) as response:  # fmt: skip
            if response.status in (401, 403) and with_key:
                raise StillroomError(
                    f"Freesound refused the API key{self._detail(response)}. Use the "
                    f"“{KEY_NAME}” at {KEY_PAGE}, not the “Client id”."
                )
            if response.status != 200:
                detail = self._detail(response)
                raise StillroomError(f"Freesound answered with error {response.status}{detail}.")
            body = bytearray()
            while not abandoned.is_set() and (block := response.read1(1 << 16)):
                body += block
                if len(body) > largest:
                    raise StillroomError(f"Freesound's answer is over {largest >> 20} MB.")
            return bytes(body)

    def _retries(self, abandoned: threading.Event) -> urllib3.Retry:
        """Follow redirects and wait out throttling, unless it would last or the user cancels."""
        connection = self

        class Retry(urllib3.Retry):
            def increment(self, *args: Any, **options: Any) -> Any:
                if abandoned.is_set():
                    raise Cancelled
                if (response := options.get("response")) and response.status == 429:
                    asked_s = self.get_retry_after(response) or 0
                    connection._check_limit(response, not self.status or asked_s > LONGEST_WAIT_S)
                return super().increment(*args, **options)

            def sleep(self, response: Any = None) -> None:
                asked_s = self.get_retry_after(response)
                wait_s = self.get_backoff_time() if asked_s is None else asked_s
                connection._deadline = time.monotonic() + wait_s + REQUEST_LIMIT_S
                if abandoned.wait(wait_s):
                    raise Cancelled

        return Retry(
            total=None, connect=0, read=0, other=0, redirect=MOST_REDIRECTS, status=RETRIES,
            status_forcelist=[429], backoff_factor=BACKOFF_S, respect_retry_after_header=False,
        )  # fmt: skip

    def _check_limit(self, response: urllib3.BaseHTTPResponse, out_of_patience: bool) -> None:
        if _LASTING_LIMIT.search(detail := self._detail(response)):
            advice = f"See {KEY_PAGE}" if "suspended" in detail else "Try again tomorrow"
            raise Throttled(f"Freesound refused the request{detail}. {advice}.")
        if out_of_patience:
            raise Throttled(f"Freesound is limiting requests{detail}. Try again later.")

    def _detail(self, response: urllib3.BaseHTTPResponse) -> str:
        try:
            detail = json.loads(response.read(_LONGEST_ERROR_BYTES))["detail"]
        except (KeyError, RecursionError, TypeError, ValueError):
            return ""
        return f" ({self.printable(detail).rstrip('.')})"


def resolve_link(page: str, link: object) -> str:
    """`link` as found on `page`, made absolute; "" if it is no link."""
    try:
        return urljoin(page, link) if link and isinstance(link, str) else ""
    except ValueError:
        return ""


def _origin(url: str) -> Origin | None:
    """Scheme, host and port, or None for anything but a plain http or https address."""
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
            return None
        return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)
    except ValueError:
        return None


def _pool(url: str) -> urllib3.PoolManager:
    """Connections that use the system's proxy and certificates, since a frozen app has none."""
    context, address = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT), urlsplit(url)
    proxy, host = getproxies().get(address.scheme), address.hostname or ""
    if not proxy or host in ("localhost", "127.0.0.1", "::1") or proxy_bypass(host):
        return urllib3.PoolManager(ssl_context=context)
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    login = urllib3.util.parse_url(proxy).auth
    headers = urllib3.make_headers(proxy_basic_auth=login and unquote(login))
    return urllib3.ProxyManager(proxy, proxy_headers=headers, ssl_context=context)


def _explained(error: Exception) -> StillroomError:
    match error.reason if isinstance(error, exceptions.MaxRetryError) else error:
        case exceptions.ResponseError():
            return StillroomError("Freesound redirected the request too many times.")
        case exceptions.LocationValueError():
            return StillroomError(_NO_WEB_ADDRESS)
        case exceptions.ProtocolError() | exceptions.InvalidHeader() | ValueError():
            return StillroomError("Freesound's answer was cut short or garbled.")
        case exceptions.SSLError():
            return Unreachable(
                "Cannot make a secure connection to Freesound. "
                "Check the computer's clock and proxy."
            )
        case exceptions.ReadTimeoutError() | TimeoutError():
            return Unreachable("Freesound did not answer in time. Try again later.")
    return Unreachable("Cannot reach Freesound. Check that this computer is online.")
