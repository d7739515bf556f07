"""The manual's window: the contents or a search on the left, and a page on the right."""

from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QTextEdit, QWidget

from gui import theme
from gui.models.manual import Hit, Manual, anchor, manual_folder
from gui.models.rows import Cell, Rows
from gui.views.shell.actions import button, paragraph
from gui.views.shell.lists import RowList
from gui.widgets.layouts import column, row

FIRST_PAGE = "window.md"
LIST_PX, MARGIN_PX, PARAGRAPH_PX = 270, 18, 9


class Page(QTextBrowser):
    """It shows Markdown, with headings that links can point at and pictures that fit."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        self.path = Path()

    def show_page(self, path: Path, heading: str = "") -> None:
        if path != self.path:
            self.path = path
            self.setSearchPaths([str(path.parent)])
            features = QTextDocument.MarkdownFeature
            self.document().setMarkdown(
                path.read_text("utf-8"), features.MarkdownDialectGitHub | features.MarkdownNoHTML
            )
            self.moveCursor(QTextCursor.MoveOperation.Start)
            self._style()
            self._fit_pictures()
        headings = (block for block in self._blocks() if block.blockFormat().headingLevel())
        block = next((each for each in headings if anchor(each.text()) == heading), None)
        layout = self.document().documentLayout()
        layout.documentSize()  # This finishes the layout, which the scroll bar's range depends on.
        self.verticalScrollBar().setValue(
            round(layout.blockBoundingRect(block).top()) if block else 0
        )

    def highlight(self, words: list[str]) -> None:
        marks = []
        for word in words:
            cursor = self.document().find(word)
            while not cursor.isNull():
                mark, style = QTextEdit.ExtraSelection(), QTextCharFormat()
                style.setBackground(theme.translucent(theme.WARNING, 0.35))
                mark.cursor, mark.format = cursor, style
                marks.append(mark)
                cursor = self.document().find(word, cursor)
        self.setExtraSelections(marks)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _runs(self) -> list[tuple[QTextCursor, QTextCharFormat]]:
        """Each stretch of text that has one format, selected by a cursor."""
        runs = []
        for block in self._blocks():
            for run in block.textFormats():
                cursor = QTextCursor(block)
                cursor.setPosition(block.position() + run.start)
                cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
                runs.append((cursor, cursor.charFormat()))
        return runs

    def _style(self) -> None:
        self.document().setDocumentMargin(MARGIN_PX)
        for block in self._blocks():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not (cursor.currentTable() or style.nonBreakableLines()):
                style.setTopMargin(2 * PARAGRAPH_PX if style.headingLevel() > 1 else 0)
                style.setBottomMargin(PARAGRAPH_PX)
            style.setNonBreakableLines(False)
            cursor.setBlockFormat(style)
        for cursor, look in self._runs():
            if look.isAnchor():
                look.setForeground(QColor(theme.ACCENT))
                cursor.setCharFormat(look)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                frame = table.format()
                frame.setBorderBrush(QColor(theme.LINE))
                frame.setCellPadding(5)
                frame.setTopMargin(PARAGRAPH_PX)
                frame.setBottomMargin(PARAGRAPH_PX)
                table.setFormat(frame)

    def _fit_pictures(self) -> None:
        room_px = self.viewport().width() - 2 * MARGIN_PX - 4
        for cursor, look in self._runs():
            if look.isImageFormat():
                picture = look.toImageFormat()
                image, density = (
                    QImage(str(self.path.parent / picture.name())),
                    self.devicePixelRatio(),
                )
                if image.isNull():
                    continue
                picture.setWidth(width_px := max(min(image.width(), room_px), 1))
                # The document's own scaling is coarse, which makes a screenshot's text illegible.
                smooth = Qt.TransformationMode.SmoothTransformation
                fitted = image.scaledToWidth(round(width_px * density), smooth)
                kind = QTextDocument.ResourceType.ImageResource
                self.document().addResource(kind, QUrl(picture.name()), fitted)
                cursor.setCharFormat(picture)


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Stillroom manual")
        self._folder = manual_folder()
        self._manual = Manual(self._folder)
        self._history: list[tuple[Path, int]] = []  # Each page, with how far it was scrolled.
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.list = RowList("Contents", Rows(self._items, self._cells))
        self.list.setFixedWidth(LIST_PX)
        self.note, self.page = paragraph(""), Page()
        self.back = button("Back", self._go_back)
        top = row(self.search, self.back, wide=self.search, spacing=4)
        side = QWidget()
        side.setFixedWidth(LIST_PX)
        column(top, self.note, self.list, tall=self.list, on=side)
        row(side, self.page, wide=self.page, on=self).setContentsMargins(8, 8, 8, 8)
        self.resize(min(1060, parent.width()), min(680, parent.height()))
        self.search.textChanged.connect(self._refresh)
        self.search.returnPressed.connect(lambda: self._pick(self.list.rows.items[:1]))
        self.list.picked.connect(self._pick)
        self.page.anchorClicked.connect(self._follow)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self).activated.connect(self._go_back)

    def show_for(self, workspace: str) -> None:
        """Open at the page about that workspace, or at the first page if there is none."""
        self.show()
        self.search.clear()
        pages = (self._folder / name for name in (f"{workspace.lower()}.md", FIRST_PAGE))
        if page := next((each for each in pages if each.is_file()), None):
            self._go_to(page)
        else:
            self.page.setPlainText("The manual is missing. Install Stillroom again.")
        self.raise_()
        self.activateWindow()
        self.search.setFocus()

    def _items(self) -> list[Path] | list[Hit]:
        query = self.search.text().strip()
        return self._manual.search(query) if query else list(self._manual.titles)

    def _cells(self, item: Path | Hit) -> list[Cell]:
        if isinstance(item, Path):
            indent = "" if item.parent == self._folder or item.stem == "README" else "    "
            return [Cell(indent + self._manual.titles[item])]
        names = dict.fromkeys((item.section.title, item.section.heading))
        return [Cell(f"{' › '.join(names)}\n{item.excerpt}")]

    def _refresh(self) -> None:
        searching = bool(self.search.text().strip())
        self.list.refresh(None if searching else [self.page.path])
        self.list.doItemsLayout()  # A hit has two lines, and a page one.
        self.note.setText("Nothing in the manual has all those words.")
        self.note.setVisible(searching and not self.list.rows.items)
        self.back.setEnabled(bool(self._history))
        self.page.highlight([word for word in self.search.text().split() if len(word) > 1])

    def _pick(self, items: list[Path | Hit]) -> None:
        for item in items:
            if isinstance(item, Path):
                self._go_to(item)
            else:
                self._go_to(item.section.page, anchor(item.section.heading))

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        target = (self.page.path.parent / link.path()).resolve() if link.path() else self.page.path
        if target.suffix == ".md" and target.is_file():
            self._go_to(target, link.fragment())
        else:
            self.note.setText(f"{target.name} comes with Stillroom's source code.")
            self.note.show()

    def _go_to(self, page: Path, heading: str = "") -> None:
        before = self.page.path, self.page.verticalScrollBar().value()
        self.page.show_page(page, heading)
        if before[0].is_file() and before != (page, self.page.verticalScrollBar().value()):
            self._history.append(before)
        self._refresh()

    def _go_back(self) -> None:
        if self._history:
            page, scrolled = self._history.pop()
            self.page.show_page(page)
            self.page.verticalScrollBar().setValue(scrolled)
            self._refresh()
