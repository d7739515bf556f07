"""A server on 127.0.0.1 that answers as Freesound's API is documented to."""

import io
import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import soundfile

KEY = "s3cretKey0123456789"
SEARCH = "/apiv2/search/"
SQUEAK_HZ = 3000


def squeak(kind="OGG", rate=22050):
    times = np.arange(rate // 2) / rate
    file = io.BytesIO()
    samples = 0.5 * np.sin(2 * np.pi * SQUEAK_HZ * times) * np.hanning(len(times))
    soundfile.write(file, samples, rate, format=kind)
    return file.getvalue()


class Server(ThreadingHTTPServer):
    """`script[path]` lists answers to give first: (status, body, headers), or a function."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.address = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.requests, self.script = [], {}
        self.sounds = [self.sound(number) for number in range(3)]
        self.clip = squeak()
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def sound(self, number, preview=None):
        return {
            "id": number,
            "name": f"squeak {number}",
            "username": f"user{number}",
            "license": "CC BY 4.0",
            "url": f"{self.address}/s/{number}/",
            "previews": {"preview-hq-ogg": preview or f"{self.address}/clips/{number}"},
        }

    def keys_seen(self):
        return [key for _, _, key in self.requests]

    def stall(self, handler):
        self.closing.wait(30)

    def usual_answer(self, path, key):
        if path != SEARCH:
            return 200, self.clip, {}
        if key != f"Token {KEY}":
            return 401, {"detail": f"Invalid token: {key}"}, {}
        return 200, {"results": self.sounds, "next": None}, {}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, key = urlsplit(self.path), self.headers["Authorization"]
        self.server.requests.append((url.path, parse_qs(url.query), key))
        waiting = self.server.script.get(url.path)
        answer = waiting.pop(0) if waiting else self.server.usual_answer(url.path, key)
        with suppress(ConnectionError):
            if callable(answer):
                return answer(self)
            status, body, headers = answer
            body = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass
