import os
import shutil
import ssl
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from dsp import Settings
from dsp.errors import Cancelled, StillroomError
from dsp.keywords import freesound as learning
from dsp.keywords import freesound_http as http
from dsp.keywords.freesound import ensure_keywords, learn_from_freesound
from dsp.keywords.freesound_key import find_key, forget_key, key_path, store_key
from dsp.keywords.store import load_keyword, resolve_keyword
from dsp.repair.presets import save_preset
from stillroom.cli import main
from tests.freesound_server import KEY, SEARCH, SQUEAK_HZ, Server, squeak

SIGNED = f"Token {KEY}"


@pytest.fixture
def other_host():
    with Server() as server:
        yield server


def failure(key=KEY):
    with pytest.raises(StillroomError) as caught:
        learn_from_freesound("zither", key)
    assert resolve_keyword("zither") is None
    assert KEY not in str(caught.value) and "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("kind", ["OGG", "MP3"])
def test_a_word_is_learned_with_its_credits(freesound, private_home, kind):
    freesound.clip = squeak(kind)
    assert learn_from_freesound("zither & bow", KEY) == []
    path, query, _ = freesound.requests[0]
    assert (path, query["query"]) == (SEARCH, ["zither & bow"])
    assert query["group_by_pack"] == ["1"]
    assert "previews" in query["fields"][0] and int(query["page_size"][0]) <= 150
    assert freesound.keys_seen() == [SIGNED, None, None, None]
    learned, freqs = load_keyword("zither & bow"), np.arange(0, 8000, 10.0)
    assert freqs[learned.atoms_at(freqs).sum(axis=0).argmax()] == pytest.approx(SQUEAK_HZ, rel=0.03)
    assert learned.origin == "freesound" and len(learned.credits) == 3
    assert all(fact in learned.credits[1] for fact in ("squeak 1", "user1", "CC BY 4.0", "/s/1/"))
    assert not any(KEY in path.read_text("utf-8") for path in private_home.rglob("*.json"))


def test_an_unknown_word_without_a_key_fails_before_any_request(freesound):
    assert ensure_keywords(["Coughing"]) == []
    with pytest.raises(StillroomError, match=r"zither.*cough.*FREESOUND_API_KEY"):
        ensure_keywords(["cough", "zither"])
    assert "needs an API key" in failure(" ")
    assert "not a Freesound API key" in failure(f"{KEY}\nmore")
    assert freesound.requests == []


def test_a_word_is_fetched_once(freesound, monkeypatch):
    monkeypatch.setenv("FREESOUND_API_KEY", KEY)
    ensure_keywords(["zither", "Zithers"])
    ensure_keywords(["zither"])
    assert freesound.keys_seen().count(SIGNED) == 1


def test_pages_are_followed_until_there_are_enough_clips(freesound, monkeypatch):
    monkeypatch.setattr(learning, "CLIPS_WANTED", 3)
    link = f"{freesound.address}{SEARCH}?page="
    freesound.script[SEARCH] = [
        (200, {"results": [freesound.sound(n), None, {}], "next": f"{link}{n + 1}"}, {})
        for n in range(1, 9)
    ]
    learn_from_freesound("zither", KEY)
    pages = [query.get("page") for path, query, _ in freesound.requests if path == SEARCH]
    assert pages == [None, ["2"], ["3"]]


def test_endless_pages_and_redirects_end(freesound):
    freesound.script[SEARCH] = [(200, {"results": [], "next": SEARCH}, {})] * 50
    assert "no short clips" in failure()
    assert len(freesound.requests) == learning.MOST_PAGES
    freesound.script[SEARCH] = [(302, b"", {"Location": SEARCH})] * 50
    assert "too many times" in failure()


def test_the_key_never_reaches_another_host(freesound, other_host):
    page = {"results": [other_host.sound(7)], "next": f"{other_host.address}/more"}
    freesound.script[SEARCH] = [(302, b"", {"Location": "/moved"})]
    freesound.script["/moved"] = [(307, b"", {"Location": f"{other_host.address}/page"})]
    other_host.script = {"/page": [(200, page, {})], "/more": [(200, {"results": []}, {})]}
    learn_from_freesound("zither", KEY)
    assert freesound.keys_seen() == [SIGNED, SIGNED]
    assert other_host.keys_seen() == [None, None, None]


def test_only_web_links_are_followed(freesound, tmp_path):
    (tmp_path / "clip.ogg").write_bytes(squeak())
    link = (tmp_path / "clip.ogg").as_uri()
    freesound.sounds = [freesound.sound(0, link), freesound.sound(1)]
    freesound.script["/clips/1"] = [(302, b"", {"Location": link})]
    assert "not a web address" in failure()


def test_a_refused_key_is_not_repeated(freesound):
    message = failure("wrongKey987")
    assert "refused the API key (Invalid token" in message and "wrongKey987" not in message
    assert "Client secret/Api key" in message


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="needs OpenSSL")
def test_certificates_come_from_the_system_when_python_knows_of_none(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *names], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):  # as in an app that was frozen elsewhere
        monkeypatch.setenv(variable, str(tmp_path / "absent"))
    with Server(context) as server:
        monkeypatch.setenv("STILLROOM_FREESOUND_URL", server.address)
        assert "secure connection" in failure() and not server.requests
        monkeypatch.setattr("truststore._openssl._CA_FILE_CANDIDATES", [str(certificate)])
        assert learn_from_freesound("zither", KEY) == []


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((200, {"results": [], "next": None}, {}), "no short clips"),
        ((200, b"<html>Sign in</html>", {}), "not Freesound's list"),
        ((200, b" " * (5 << 20), {}), "over 4 MB"),
        ((200, b"{", {"Content-Length": 99}), "cut short"),
        ((500, {"detail": "Out of\norder."}, {}), "error 500 (Out of order)"),
        ((429, {"detail": "Busy"}, {"Retry-After": 9000}), "limiting requests (Busy)"),
        ((429, {"detail": "Over the rate (2000/day)"}, {}), "(2000/day)). Try again tomorrow"),
        ((429, {"detail": "The credential has been suspended"}, {}), "has been suspended). See"),
    ],
    ids=["empty", "portal", "huge", "short", "fault", "long wait", "daily limit", "suspended"],
)
def test_a_failed_search_names_its_cause(freesound, answer, words):
    freesound.script[SEARCH] = [answer]
    assert words in failure()


def test_being_offline():
    assert "Cannot reach Freesound" in failure()


@pytest.mark.parametrize("limit", ["SILENCE_LIMIT_S", "REQUEST_LIMIT_S"])
def test_a_silent_server_times_out(freesound, monkeypatch, limit):
    monkeypatch.setattr(http, limit, 0.1)
    freesound.script[SEARCH] = [freesound.stall]
    assert "in time" in failure()


def test_broken_clips_are_skipped_and_not_credited(freesound):
    freesound.script = {"/clips/0": [(200, b"not sound", {})], "/clips/2": [(404, b"", {})]}
    first, second = learn_from_freesound("zither", KEY)
    assert "squeak 0" in first and "404" in second
    assert ["user1" in line for line in load_keyword("zither").credits] == [True]


def test_throttling_is_waited_out_but_not_for_ever(freesound):
    throttled = (429, {"detail": "Slow down"}, {"Retry-After": 0})
    freesound.script[SEARCH] = [throttled] * 4
    assert "limiting requests" in failure()
    freesound.script[SEARCH] = [throttled] * 3
    assert learn_from_freesound("zither", KEY) == []


@pytest.mark.parametrize("wait", ["throttled", "stalled"])
def test_every_wait_can_be_cancelled(freesound, wait):
    freesound.script[SEARCH] = {
        "throttled": [(429, b"", {"Retry-After": 20})],
        "stalled": [freesound.stall],
    }[wait]
    end = time.monotonic() + 0.3

    def progress(fraction):
        if freesound.requests and time.monotonic() > end:
            raise Cancelled

    with pytest.raises(Cancelled):
        learn_from_freesound("zither", KEY, progress=progress)
    assert len(freesound.requests) == 1 and resolve_keyword("zither") is None


def test_the_saved_example_is_read_and_a_new_key_is_private(monkeypatch):
    shutil.copy(Path(__file__).parents[2] / "examples" / "freesound-key-v1.json", key_path())
    assert find_key() == "ExampleNotARealKey"
    store_key(f" {KEY}\n")
    assert find_key() == KEY
    assert os.name == "nt" or key_path().stat().st_mode & 0o777 == 0o600
    key_path().write_text(KEY)
    with pytest.raises(StillroomError, match="damaged") as caught:
        find_key()
    assert KEY not in str(caught.value)
    forget_key()
    assert find_key() == ""


def test_no_network_code_loads_until_it_is_needed():
    code = "import sys, dsp.keywords.freesound; sys.exit('http.client' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_slip_is_not_sent_unless_it_is_asked_for(freesound, monkeypatch):
    monkeypatch.setenv("FREESOUND_API_KEY", KEY)
    with pytest.raises(StillroomError, match="Did you mean 'cough'"):
        ensure_keywords(["zither", "couch"])
    assert freesound.requests == [] and resolve_keyword("couch") is None
    assert main(["train", "couch", "--freesound"]) == 0
    assert load_keyword("couch").origin == "freesound"


def test_a_presets_word_is_not_sent_and_a_damaged_keyword_is_not_replaced(
    freesound, monkeypatch, private_home, tmp_path, capsys
):
    monkeypatch.setenv("FREESOUND_API_KEY", KEY)
    save_preset("Mine", Settings(keywords="Mrs Ward"))
    assert main(["batch", str(tmp_path), "-o", str(tmp_path / "out"), "--preset", "Mine"]) == 1
    assert "no keyword 'Mrs Ward'" in capsys.readouterr().err and freesound.requests == []
    ensure_keywords(["zither"])
    (stored,) = private_home.glob("keywords/*.json")
    stored.write_text(stored.read_text("utf-8").replace('"version": 1', '"version": 9'), "utf-8")
    with pytest.raises(StillroomError, match="newer"):
        ensure_keywords(["zither"])
