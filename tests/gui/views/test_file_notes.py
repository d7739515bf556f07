def test_an_unfinished_wav_opens_whole_and_the_window_says_so(user, tmp_path):
    content = bytearray(user.path.read_bytes())
    at = content.index(b"data") + 4
    content[4:8] = content[at : at + 4] = bytes(4)
    (tmp_path / "battery.wav").write_bytes(content)
    user.open(tmp_path / "battery.wav")
    assert "battery.wav was never finished" in user.shell.notices.text
    assert (user.heard() == user.noisy).all()
