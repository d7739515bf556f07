"""Requests to Freesound: bounded in time and size, cancellable, and careful with the key."""

import http.client
import json
import os
import re
import ssl
import threading
import time
import urllib.request
from collections import defaultdict, deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from urllib.parse import urljoin, urlsplit

import truststore

from dsp.bundled import VERSION
from dsp.errors import StillroomError
from dsp.keywords.freesound_key import KEY_NAME, KEY_PAGE, check_key

ADDRESS_VARIABLE = "STILLROOM_FREESOUND_URL"
DEFAULT_ADDRESS = "https://freesound.org"
SILENCE_LIMIT_S = 15.0
REQUEST_LIMIT_S = 60.0
REQUESTS_A_MINUTE = 60
MINUTE_S = 60.0
THROTTLED_WAITS_S = (5.0, 20.0, 40.0)  # unless the answer says how long; together over a minute
LONGEST_WAIT_S = 65.0
MOST_REDIRECTS = 5
_POLL_S = 0.05
_LASTING_LIMIT = re.compile(r"suspended|/ ?day", re.IGNORECASE)  # no wait here outlasts it

Origin = tuple[str, str, int]

# When the latest requests to each API were sent. Every search of this process shares the limit.
_sent: dict[Origin, deque[float]] = defaultdict(deque)
_sent_lock = threading.Lock()


class Unreachable(StillroomError):
    """No answer came: the computer is offline, or the server is down."""


class Throttled(StillroomError):
    """The server still asks for fewer requests, after every wait that is worth making."""


@dataclass(frozen=True)
class _Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes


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

    def get(self, url: str, largest_bytes: int, *, signed: bool) -> bytes:
        """The body at `url`. A `signed` request carries the key, to the API's own origin only."""
        waits, redirects = list(THROTTLED_WAITS_S), 0
        while True:
            url = self._checked(url)
            with_key = signed and _origin(url) == self._home
            if with_key:
                self._take_turn()
            answer = self._exchange(url, largest_bytes, with_key)
            if answer.status == 200:
                return answer.body
            if answer.status in (301, 302, 303, 307, 308):
                redirects += 1
                if redirects > MOST_REDIRECTS:
                    raise StillroomError("Freesound redirected the request too many times.")
                url = resolve_link(url, answer.headers.get("Location", ""))
            elif answer.status == 429:
                asked = answer.headers.get("Retry-After", "").strip()
                if _LASTING_LIMIT.search(detail := self._detail(answer)):
                    advice = f"See {KEY_PAGE}" if "suspended" in detail else "Try again tomorrow"
                    raise Throttled(f"Freesound refused the request{detail}. {advice}.")
                if not waits or (asked.isdecimal() and float(asked) > LONGEST_WAIT_S):
                    raise Throttled(f"Freesound is limiting requests{detail}. Try again later.")
                usual = waits.pop(0)
                self._pause(float(asked) if asked.isdecimal() else usual)
            elif answer.status in (401, 403) and with_key:
                raise StillroomError(
                    f"Freesound refused the API key{self._detail(answer)}. Use the "
                    f"“{KEY_NAME}” at {KEY_PAGE}, not the “Client id”."
                )
            else:
                raise StillroomError(
                    f"Freesound answered with error {answer.status}{self._detail(answer)}."
                )

    def printable(self, text: object, longest: int = 200) -> str:
        """The server's `text` as one short line that cannot hold the key."""
        hidden = str(text).replace(self._key, "…")
        return " ".join("".join(c if c.isprintable() else " " for c in hidden).split())[:longest]

    def _checked(self, url: str) -> str:
        origin = _origin(url)
        if origin is None:
            raise StillroomError("Freesound gave a link that is not a web address.")
        if origin[0] == "http" and self._home == ("https", origin[1], 443) and origin[2] == 80:
            # A server behind a proxy may name itself with http, where the key must not travel.
            return urlsplit(url)._replace(scheme="https", netloc=urlsplit(self.api).netloc).geturl()
        return url

    def _detail(self, answer: _Answer) -> str:
        try:
            return f" ({self.printable(json.loads(answer.body)['detail']).rstrip('.')})"
        except (KeyError, RecursionError, TypeError, ValueError):
            return ""

    def _take_turn(self) -> None:
        while True:
            with _sent_lock:
                sent, now = _sent[self._home], time.monotonic()
                while sent and now - sent[0] >= MINUTE_S:
                    sent.popleft()
                if len(sent) < REQUESTS_A_MINUTE:
                    sent.append(now)
                    return
            self._pause(_POLL_S)

    def _pause(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._tick()
            time.sleep(_POLL_S)

    def _exchange(self, url: str, largest_bytes: int, with_key: bool) -> _Answer:
        """One request, in a thread of its own, since a name look-up cannot be interrupted."""
        headers = {"User-Agent": f"Stillroom/{VERSION}"}
        if with_key:
            headers["Authorization"] = f"Token {self._key}"
        outcome: Future[_Answer] = Future()
        abandoned = threading.Event()

        def work() -> None:
            try:
                outcome.set_result(_fetch(url, headers, largest_bytes, abandoned))
            except Exception as error:
                outcome.set_exception(error)

        self._tick()
        threading.Thread(target=work, name="freesound", daemon=True).start()
        end = time.monotonic() + REQUEST_LIMIT_S
        try:
            while not wait([outcome], _POLL_S).done:
                self._tick()
                if time.monotonic() > end:
                    raise TimeoutError
            return outcome.result()
        except OSError as error:
            raise Unreachable(_why_unreachable(getattr(error, "reason", error), error)) from None
        except (http.client.HTTPException, ValueError):
            raise StillroomError("Freesound's answer was cut short or garbled.") from None
        finally:
            abandoned.set()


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


def _fetch(url: str, headers: dict[str, str], largest: int, abandoned: threading.Event) -> _Answer:
    # No handlers for redirects, errors or other schemes: `Connection.get` decides about those.
    opener = urllib.request.OpenerDirector()
    if urlsplit(url).hostname not in ("localhost", "127.0.0.1", "::1"):
        opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(urllib.request.HTTPHandler())
    # The system's own certificates: those that a frozen Python knows of are on the build machine.
    opener.add_handler(
        urllib.request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    )
    opener.add_handler(urllib.request.UnknownHandler())
    request = urllib.request.Request(url, headers=headers)
    with opener.open(request, timeout=SILENCE_LIMIT_S) as response:
        body = bytearray()
        while not abandoned.is_set() and (block := response.read1(1 << 16)):
            body += block
            if len(body) > largest:
                raise StillroomError(f"Freesound's answer is over {largest >> 20} MB.")
        if response.length:
            raise http.client.IncompleteRead(b"")
        return _Answer(response.status, response.headers, bytes(body))


def _why_unreachable(*causes: object) -> str:
    if any(isinstance(cause, TimeoutError) for cause in causes):
        return "Freesound did not answer in time. Try again later."
    if any(isinstance(cause, ssl.SSLError) for cause in causes):
        return "Cannot make a secure connection to Freesound. Check the computer's clock and proxy."
    return "Cannot reach Freesound. Check that this computer is online."
