from tests.material import RATE, gain_db, melody, repaired, span, with_burst


def test_notes_heard_elsewhere_only_at_another_level_still_serve():
    clean = melody(10)
    clean[: 4 * RATE] *= 0.55
    clean[5 * RATE :] *= 0.55
    noisy = with_burst(clean, 4.0, 5.0)
    plain, by_degrees = (
        gain_db(clean, noisy, repaired(noisy, span(4.0, 5.0, method=method)))
        for method in ("kam", "visibility")
    )
    assert by_degrees > plain + 2
