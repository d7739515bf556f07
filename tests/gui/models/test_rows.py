import random

from gui.models.rows import Cell, Rows


def test_a_view_that_follows_the_signals_always_holds_the_list(qtmodeltester):
    items, mirror, suffix, draw = [], [], [""], random.Random(0)
    rows = Rows(lambda: items, lambda item: [Cell(f"{item}{suffix[0]}")])
    rows.rowsInserted.connect(lambda _, at, __: mirror.insert(at, rows.index(at, 0).data()))
    rows.rowsRemoved.connect(lambda _, at, __: mirror.pop(at))
    rows.dataChanged.connect(lambda index: mirror.__setitem__(index.row(), index.data()))
    for _ in range(100):
        items[:], suffix[0] = draw.sample(range(9), draw.randrange(9)), draw.choice("ab")
        rows.refresh()
        assert mirror == [f"{item}{suffix[0]}" for item in items]
        qtmodeltester.check(rows)
