"""Plays two tones through the real Player, switching and seeking, for test_playback.py to record.

Each source's left channel is a tone of its own. The right channel is the same ramp in all of
them, so a recording tells the position that was playing at every sample.
"""

import json
import sys

import numpy as np
from PySide6.QtCore import QCoreApplication, QTimer

from dsp.audio.source import ArrayAudio
from gui.playback import Player

LENGTH_S = 8


def source(hz, rate):
    t = np.arange(LENGTH_S * rate) / rate
    return ArrayAudio(np.stack([0.5 * np.sin(2 * np.pi * hz * t), 0.1 + t / 10], axis=1), rate)


def main(rate, device=None, volume=1):
    app = QCoreApplication([])
    player = Player()
    if device:
        player.choose_device({name: key for key, name in player.devices().items()}[device])
    player.set_volume(float(volume))
    first, second, third = (source(hz, rate) for hz in (220, 330, 275))
    player.set_sources({"Original": first, "Repaired": second})
    log = {}
    steps = [
        (1.6, "select", lambda: player.select("Repaired")),
        (2.2, "swap", lambda: player.set_sources({"Original": first, "Repaired": third})),
        (2.8, "seek", lambda: player.seek(5.0)),
        (5.5, "pause", player.pause),
    ]

    def on_position(position_s):
        if steps and position_s >= steps[0][0]:
            _, name, step = steps.pop(0)
            log[name] = position_s
            step()

    def on_playing(playing):
        if not playing:
            QTimer.singleShot(500, app.quit)

    player.position_changed.connect(on_position)
    player.playing_changed.connect(on_playing)
    player.seek(1.0)
    player.play()
    print(json.dumps({"playing": player.playing, "problem": player.problem}), flush=True)
    if player.playing:
        app.exec()
    player.close()
    print(json.dumps({**log, "problem": player.problem}))


if __name__ == "__main__":
    main(int(sys.argv[1]), *sys.argv[2:])
