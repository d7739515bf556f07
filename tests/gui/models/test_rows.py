import random

from PySide6.QtCore import QPersistentModelIndex

from gui.models.rows import Cell, Rows


def test_a_view_that_follows_the_signals_always_holds_the_list(qtmodeltester):
    items, mirror, suffix, draw = [], [], [""], random.Random(0)
    rows = Rows(lambda: items, lambda item: [Cell(f"{item}{suffix[0]}")])

    def shown(first, last):
        return [rows.index(at, 0).data() for at in range(first, last + 1)]

    rows.rowsInserted.connect(lambda _, a, z: mirror.__setitem__(slice(a, a), shown(a, z)))
    rows.rowsRemoved.connect(lambda _, a, z: mirror.__delitem__(slice(a, z + 1)))
    rows.layoutChanged.connect(lambda: mirror.__setitem__(slice(None), shown(0, len(mirror) - 1)))
    rows.dataChanged.connect(lambda index: mirror.__setitem__(index.row(), index.data()))
    for _ in range(100):
        items[:], suffix[0] = draw.sample(range(9), draw.randrange(9)), draw.choice("ab")
        rows.refresh()
        assert mirror == [f"{item}{suffix[0]}" for item in items]
        qtmodeltester.check(rows)


def test_a_new_order_is_one_change_and_a_held_row_follows_its_item(qapp):
    items, changes = list(range(5000)), []
    rows = Rows(lambda: items, lambda item: [Cell(str(item))])
    rows.refresh()
    held = QPersistentModelIndex(rows.index(7, 0))
    for signal in (rows.rowsInserted, rows.rowsRemoved, rows.layoutChanged):
        signal.connect(lambda *_: changes.append(1))
    random.Random(0).shuffle(items)
    rows.refresh()
    assert (held.row(), held.data(), len(changes)) == (items.index(7), "7", 1)
