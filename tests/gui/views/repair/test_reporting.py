"""The window and the command write the same report."""

import pytest
import soundfile

from gui.models.compare.alignment_settings import AlignmentSettings
from stillroom.cli import main


@pytest.mark.parametrize("suffix", [".html", ".csv"])
def test_the_command_reports_a_project_as_the_window_does(user, tmp_path, suffix):
    user.paint_the_noise()
    track = user.track
    track.rename(1, "Cough")
    if suffix == ".html":  # its pictures and sound show whether the other take was drawn on alike
        soundfile.write(tmp_path / "other.wav", user.clean[8000:], 16000)
        user.open(tmp_path / "other.wav")
        AlignmentSettings(user.session).add_pin(user.track, track, (1.5, 2.0))
        track.choose_reference(user.track)
    user.will_choose(ours := tmp_path / f"window{suffix}")
    user.press("Ctrl+Shift+E")
    user.wait()
    assert user.shell.notices.text == f"Exported window{suffix}."
    user.session.save(project := tmp_path / "p.stillroom")
    assert not main(["report", str(project), "-o", str(theirs := tmp_path / f"command{suffix}")])
    assert ours.read_bytes() == theirs.read_bytes()
    assert b"Cough" in ours.read_bytes() and str(tmp_path).encode() not in ours.read_bytes()


def test_without_repairs_it_says_so_before_asking_for_a_name(user):
    user.press("Ctrl+Shift+E")
    assert "nothing to report" in user.shell.notices.text
