"""The list of findings and matches, with its filter and its order."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeView, QWidget

from dsp.project.review import State
from gui.models.repair.listed import FILTERS, ORDERS, Listed
from gui.models.rows import Cell, Rows
from gui.models.session import Session
from gui.views.repair.review.review_row import ReviewRow
from gui.views.repair.review.reviewing import ReviewActions
from gui.views.shell.actions import Action, paragraph, plain_tip
from gui.views.shell.lists import RowList, option_box
from gui.widgets.axes import clock
from gui.widgets.entry import Entry
from gui.widgets.layouts import column, row


class ReviewPanel(QWidget):
    def __init__(self, session: Session, actions: ReviewActions) -> None:
        super().__init__()
        self._actions, self._review = actions, actions.review
        self.text = Entry(placeholderText="Filter by name", clearButtonEnabled=True)
        self.text.setAccessibleName("Filter the suggestions by name")
        self.filter = option_box("Show", {name: (name, "") for name in FILTERS})
        self.order = option_box("Sort by", {name: (name, "") for name in ORDERS})
        self.filter.setToolTip("What to show")
        self.order.setToolTip("What to sort by")
        self.tree = tree = RowList(
            "Suggestions", Rows(lambda: self._review.shown, _cells, tip=_tip)
        )
        self.painter = ReviewRow(tree, session)
        tree.setItemDelegate(self.painter)
        tree.setSelectionMode(QTreeView.SelectionMode.ExtendedSelection)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tree.addActions([actions.listen, actions.accept, actions.reject])
        tree.own_keys["Ctrl+A"] = Action(self, "Select all", tree.selectAll)
        self.tally = paragraph("")
        self.tally.setAccessibleName("Progress of the review")
        boxes = row(self.filter, self.order, spacing=4)
        column(self.text, boxes, tree, self.tally, tall=tree, spacing=4, on=self)

        self.text.textChanged.connect(self._set_filter)
        self.text.escaped.connect(self.text.clear)
        self.filter.activated.connect(self._set_filter)
        self.order.activated.connect(lambda: self._review.set_order(self.order.currentData()))
        tree.picked.connect(self._pick)
        self._review.changed.connect(self._refresh)
        self.setFocusProxy(tree)
        self._refresh()

    def _set_filter(self) -> None:
        self._review.set_filter(self.filter.currentData(), self.text.text())

    def _pick(self, rows: list[Listed]) -> None:
        if len(rows) != 1:
            self._review.choose(rows)
        elif rows != self._review.chosen:  # A click reports twice.
            self._actions.go_to(*rows)

    def _refresh(self) -> None:
        review, tree = self._review, self.tree
        self.filter.setCurrentIndex(self.filter.findData(review.filter))
        if self.text.text() != review.text:
            self.text.setText(review.text)
        tree.refresh(review.chosen)
        tree.viewport().update()
        counts = review.counts
        tally = ", ".join(f"{counts[s]}\N{NBSP}{s.lower()}" for s in State if counts[s])
        if not review.shown:
            tally = f"The filter hides all: {tally}" if tally else "Press Find to fill this list."
        self.tally.setText(tally)


def _cells(item: Listed) -> list[Cell]:
    """For a screen reader; `ReviewRow` draws the same."""
    sure, prominence = f"{item.status.certainty:.0%}", item.suggestion.finding.prominence
    facts = item.title, clock(item.span[0]), sure, prominence, item.state
    return [Cell(", ".join(filter(None, facts)))]


def _tip(item: Listed) -> str:
    when = " to ".join(clock(time_s, 2) for time_s in item.span)
    sure = f"{item.status.certainty:.0%} {'alike' if item.is_match else 'certain'}"
    lines = [item.title, item.track.name, when, sure]
    if (level_db := item.suggestion.finding.prominence_db) is not None:
        lines.append(f"{abs(level_db):.0f} dB {'under' if level_db < 0 else 'over'} the music")
    return plain_tip("\n".join(lines))
