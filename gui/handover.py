"""Hands files to the window that is already open, so that a DAW's clips start no second one.

This module loads only Qt's core and network parts, because it decides whether the rest is needed.
"""

import getpass
import hashlib
import json
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QDir, QLockFile, QObject, QStandardPaths, QTimer, Signal
from PySide6.QtNetwork import QLocalServer, QLocalSocket

# How long a window that is starting or busy may take to answer, in seconds.
PATIENCE_S = 20.0
_RETRY_S = 0.02
_TAKE_OVER_MS = 2000  # A second window looks this often whether the first has been closed.
_LONGEST_MESSAGE_BYTES = 4 << 20
_RECEIVED = b"ok\n"


class Handover(QObject):
    """The first Stillroom of a user holds a lock and listens. Later ones send it their files."""

    received = Signal(list)  # Of paths.

    def __init__(self) -> None:
        super().__init__()
        place = (os.environ.get(each) for each in ("STILLROOM_HOME", "DISPLAY", "WAYLAND_DISPLAY"))
        owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        name = "stillroom-" + hashlib.sha256(ascii([owner, *place]).encode()).hexdigest()[:16]
        # Linux shares its temporary folder between users, and the other systems do not.
        private = QStandardPaths.StandardLocation.RuntimeLocation
        folder = sys.platform == "linux" and QStandardPaths.writableLocation(private)
        self._address = f"{folder}/{name}" if folder else name
        self._lock = QLockFile(f"{folder or QDir.tempPath()}/{name}.lock")
        self._lock.setStaleLockTime(0)  # Only the end of its process frees it.
        self._server: QLocalServer | None = None

    def send(self, paths: Sequence[Path]) -> bool:
        """Whether another window took `paths`. If not, this process has to open them."""
        message = json.dumps([str(path.absolute()) for path in paths]).encode() + b"\n"
        deadline = time.monotonic() + PATIENCE_S
        while self._is_taken() and (left_ms := round(1000 * (deadline - time.monotonic()))) > 0:
            socket = QLocalSocket()
            socket.connectToServer(self._address)
            if socket.waitForConnected(left_ms):
                socket.write(message)
                if socket.waitForReadyRead(left_ms) and socket.readAll().data() == _RECEIVED:
                    return True
            time.sleep(_RETRY_S)
        return False

    def listen(self) -> None:
        """Take files from now on, or once the window that already does has been closed."""
        if self._lock.isLocked() or self._lock.tryLock(0):
            self._server = server = QLocalServer(self)
            server.setSocketOptions(QLocalServer.SocketOption.UserAccessOption)
            server.newConnection.connect(lambda: self._accept(server.nextPendingConnection()))
            QLocalServer.removeServer(self._address)  # A crash leaves the socket's file behind.
            if not server.listen(self._address):
                self._lock.unlock()
        elif self._lock.error() == QLockFile.LockError.LockFailedError:
            QTimer.singleShot(_TAKE_OVER_MS, self, self.listen)

    def close(self) -> None:
        if self._server:
            self._server.close()
        self._lock.unlock()

    def _is_taken(self) -> bool:
        held_elsewhere = QLockFile.LockError.LockFailedError
        return not self._lock.tryLock(0) and self._lock.error() == held_elsewhere

    def _accept(self, socket: QLocalSocket) -> None:
        socket.setReadBufferSize(_LONGEST_MESSAGE_BYTES)
        socket.readyRead.connect(lambda: self._read(socket))
        socket.disconnected.connect(socket.deleteLater)

    def _read(self, socket: QLocalSocket) -> None:
        if socket.canReadLine():
            paths = []
            with suppress(ValueError, TypeError, RecursionError):
                paths = [Path(name) for name in json.loads(bytes(socket.readLine().data()))]
                socket.write(_RECEIVED)
            socket.disconnectFromServer()
            if paths:
                self.received.emit(paths)
