"""The field in which the user names a noise."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QGridLayout, QSizePolicy, QWidget

from dsp.keywords.store import complete_keyword, list_keywords, near_keyword, resolve_keyword
from gui import theme
from gui.models.keywords import notifier
from gui.views.keywords.actions import manage_action, teaching_actions
from gui.views.shell.actions import paragraph
from gui.views.shell.workspace import Shell
from gui.widgets.entry import Entry, give_back_keys
from gui.widgets.menu_button import MenuButton

_LONGEST_SHOWN = 24  # The most characters of an unknown word that a message repeats.


class KeywordField(QWidget):
    """Words between commas. Only known keywords count, so a typing slip never fails a repair.

    An unknown word stays in the field with an offer to learn it, and counts once it is learned.
    """

    edited = Signal(tuple)  # The user has changed the field. It carries the new `words()`.

    def __init__(self, shell: Shell, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._shell = shell
        self._words: tuple[str, ...] = ()
        self.line = Entry(placeholderText="cough, door…")
        self.line.setAccessibleName("Keywords")
        self.line.setToolTip("What kind of noise it is. Put commas between several words.")
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.line.textEdited.connect(self._suggest)
        self.line.editingFinished.connect(self._finish)
        self.line.escaped.connect(self._take_back)
        self.setFocusProxy(self.line)
        self._matches = QStringListModel(self)
        self.completer = QCompleter(self._matches, self)
        self.completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.completer.setWidget(self.line)
        self.completer.activated.connect(self._complete)
        self._popup = self.completer.popup() or QWidget()
        self._popup.setAccessibleName("Matching keywords")
        self._popup.installEventFilter(self)

        self.known_button = MenuButton("Choose from the known keywords")
        self.known_button.setIcon(theme.icon("chevron-down"))
        self.known_button.menu().aboutToShow.connect(self._list_known)
        self.warning = paragraph("", "warning")
        self.learn_button = MenuButton("Learn the unknown word")
        self.learn_button.setText("Learn…")
        self.learn_button.setStyleSheet(f"QToolButton {{ color: {theme.ACCENT}; }}")
        self.learn_button.menu().aboutToShow.connect(self._list_teachers)

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.addWidget(self.line, 0, 0, 1, 2)
        grid.addWidget(self.known_button, 0, 2)
        grid.addWidget(self.warning, 1, 0)
        grid.addWidget(self.learn_button, 1, 1, 1, 2, Qt.AlignmentFlag.AlignRight)
        grid.setColumnStretch(0, 1)
        notifier().changed.connect(self._on_keywords_changed)
        self._show_unknown()

    def words(self) -> tuple[str, ...]:
        """The keywords as last set or entered."""
        return self._words

    def set_words(self, words: Iterable[str]) -> None:
        """Show `words`, without emitting `edited`. What is being typed outlives an echo."""
        words = tuple(words)
        if words != self._words:
            self._words = words
            self._take_back()

    def clear(self) -> None:
        self._words = ()
        self._take_back()

    def unknown_words(self) -> list[str]:
        return [word for word in self._typed() if resolve_keyword(word) is None]

    def commit(self) -> None:
        """Take what has been typed, as Enter does."""
        names = list(dict.fromkeys(resolve_keyword(word) or word for word in self._typed()))
        if self.line.text() != ", ".join(names):
            self.line.setText(", ".join(names))
        self._show_unknown()
        # A project's keyword that this computer lacks stays until the user takes it out.
        self._announce(tuple(n for n in names if n in self._words or resolve_keyword(n)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
                popup = self.completer.popup()
                chosen = popup.currentIndex().data() if popup else None
                self._popup.hide()
                self._complete(chosen or self._matches.stringList()[0])
                if event.key() != Qt.Key.Key_Tab and self.window().focusProxy():
                    give_back_keys(self.line)
                return True
            if event.key() == Qt.Key.Key_Escape:
                self._popup.hide()
                return True
        return False

    def _take_back(self) -> None:
        self.line.setText(", ".join(self._words))
        self._show_unknown()

    def _typed(self) -> list[str]:
        return [" ".join(word.split()) for word in self.line.text().split(",") if word.strip()]

    def _announce(self, words: tuple[str, ...]) -> None:
        if words != self._words:
            self._words = words
            self.edited.emit(words)

    def _finish(self) -> None:
        if not self._popup.isVisible():
            self.commit()

    def _around_cursor(self) -> tuple[list[str], int]:
        text = self.line.text()
        return text.split(","), text[: self.line.cursorPosition()].count(",")

    def _suggest(self) -> None:
        pieces, at = self._around_cursor()
        prefix = pieces[at].strip()
        matches = complete_keyword(prefix) if prefix else []
        if matches and (meant := resolve_keyword(prefix)):
            others = [name for name in matches if name != meant]
            # A finished word needs no list, which would only swallow the next Enter or click.
            matches = [meant, *others] if others else []
        self._matches.setStringList(matches)
        if matches:
            self.completer.complete()
            if popup := self.completer.popup():
                popup.setCurrentIndex(self.completer.completionModel().index(0, 0))
        else:
            self._popup.hide()

    def _complete(self, name: str) -> None:
        pieces, at = self._around_cursor()
        pieces[at] = name
        self.line.setText(",".join(pieces))
        self.commit()

    def _show_unknown(self) -> None:
        unknown = self.unknown_words()
        if unknown:
            word = unknown[0][:_LONGEST_SHOWN] + "…" * (len(unknown[0]) > _LONGEST_SHOWN)
            rest = f"and {len(unknown) - 1} more are" if unknown[1:] else "is"
            guess = f" Did you mean “{meant}”?" if (meant := near_keyword(unknown[0])) else ""
            self.warning.setText(f"“{word}” {rest} not known yet.{guess}")
        self.warning.setVisible(bool(unknown))
        self.learn_button.setVisible(bool(unknown))

    def _on_keywords_changed(self) -> None:
        counted = {None, *map(resolve_keyword, self._words)}
        if any(resolve_keyword(word) not in counted for word in self._typed()):
            self.commit()
        self._show_unknown()

    def _toggle(self, name: str, wanted: bool) -> None:
        others = [word for word in self._typed() if resolve_keyword(word) != name]
        self.line.setText(", ".join([*others, name] if wanted else others))
        self.commit()

    def _list_known(self) -> None:
        menu = self.known_button.menu()
        menu.clear()
        chosen = {resolve_keyword(word) for word in self._typed()}
        for keyword in list_keywords():
            action = menu.addAction(keyword.name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(keyword.name in chosen)
            action.toggled.connect(partial(self._toggle, keyword.name))
        menu.addSeparator()
        menu.addAction(manage_action(self._shell, self, menu))

    def _list_teachers(self) -> None:
        menu = self.learn_button.menu()
        menu.clear()
        word = next(iter(self.unknown_words()), "")
        menu.addActions(teaching_actions(self._shell, self, menu, word))
