"""A picture kept as tiles, computed in workers at the resolution of the zoom."""

import math
from collections import OrderedDict
from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QRegion

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from gui.viewport import Viewport
from gui.widgets.coverage import Coverage, Piece
from gui.widgets.stored_tiles import is_worth_storing, recall_tile, store_tile
from gui.widgets.tile_source import DEFAULT_CONTRAST, USUAL_BRIGHTEST, Grid, TileSource
from gui.workers import Job, LatestJob, Pool, run_job

TILE_COLUMNS = 256  # The width of a tile.
# A tile's height is a multiple of this, so most changes of the window's height keep the tiles.
ROW_STEP = 64
# The most memory, and the most tiles, that a picture keeps.
CACHE_BYTES = 96 * 2**20
CACHE_TILES = 400
JOBS_AT_ONCE = 2  # The most tiles that a picture computes at the same time.


class Tile:
    """A strip of the picture, one byte per pixel, with the highest frequency in the top row."""

    def __init__(self, grid: Grid, index: int, audio: Audio) -> None:
        first = index * TILE_COLUMNS
        columns = range(first, min(first + TILE_COLUMNS, math.ceil(audio.length / grid.hop)))
        self.grid, self.coverage = grid, Coverage(columns, grid.hop, audio.channels)
        self.codes = np.zeros((grid.rows, TILE_COLUMNS), np.uint8)
        # The image shares its memory with `codes`.
        self.image = QImage(
            self.codes.data, len(columns), grid.rows, TILE_COLUMNS, QImage.Format.Format_Indexed8
        )
        self.colours: list[int] = []
        self.index, self.blank = index, True
        self.on_disk: bool | None = None  # This is None until the tile has been looked for.

    def area(self, view: Viewport, size: QSize) -> QRectF:
        """Where the tile lies on a surface of `size` that shows `view`."""
        columns, scale = self.coverage.columns, self.grid.scale
        left, right = (
            round(view.across(column * self.grid.hop / view.rate) * size.width())
            for column in (columns.start, columns.stop)
        )
        top, bottom = (
            round((1 - view.scale.height(hz)) * size.height())
            for hz in (scale.high_hz, scale.low_hz)
        )
        return QRectF(left, top, right - left, bottom - top)


class TiledPicture(QObject):
    """Computes what `look_at` asks for, and paints the best that it has meanwhile."""

    changed = Signal()

    def __init__(self, source: TileSource, parent: QObject) -> None:
        super().__init__(parent)
        self.source = source
        self.audio: Audio | None = None
        self.problem = ""
        self.asked: tuple = ()  # The arguments of the last `look_at`.
        # The tile that was used longest ago comes first.
        self._tiles: OrderedDict[tuple[Grid, int], Tile] = OrderedDict()
        self._visible: list[Tile] = []
        self._nearby: list[Tile] = []
        self._jobs: dict[Tile, Job] = {}
        self._measuring = LatestJob(self, Pool.PICTURE)
        self._brightest: int | None = None
        self._damaged = False  # Once a stretch could not be read, no tile is fit to be stored.
        self._contrast: float = DEFAULT_CONTRAST
        self._colours = source.colours(255, self._contrast)

    @property
    def drafted(self) -> bool:
        """Whether everything in view shows a picture, if only a rough one."""
        shown = self._brightest is not None and bool(self._visible)
        return shown and not any(tile.blank for tile in self._visible)

    @property
    def complete(self) -> bool:
        """Whether everything in view is computed in full."""
        return self._brightest is not None and all(tile.coverage.exact for tile in self._visible)

    @property
    def cached_bytes(self) -> int:
        return sum(tile.codes.nbytes for tile in self._tiles.values())

    def reset(self, audio: Audio | None) -> None:
        """Start afresh, with colours that suit the level of `audio`."""
        self._tiles.clear()
        self.asked, self._damaged = (), False
        self._visible, self._nearby, self._brightest = [], [], None
        self._measuring.cancel()
        self.swap(audio, None)

    def swap(self, audio: Audio | None, changed: Sequence[TimeSpan] | None) -> None:
        """Show another version of the same recording, which differs in `changed` or anywhere."""
        self.audio, self.problem = audio, ""
        self._cancel_except([])
        if audio is None:
            return
        for tile in self._tiles.values():
            self._outdate(tile, changed, audio.rate)
        if self._brightest is None and not self._measuring.running:
            source = self.source
            self._measuring.start(
                lambda _: source.brightest(audio),
                on_done=self._set_brightest,
                on_error=self._guess_brightest,
                priority=2,
            )
        self._schedule()

    def set_contrast(self, percent: float) -> None:
        self._contrast = percent
        if self._brightest is not None:
            self._colours = self.source.colours(self._brightest, percent)
            self.changed.emit()

    def look_at(self, view: Viewport, size: QSize, pixel_ratio: float, resolution: int) -> None:
        """Work on the tiles for `view`, shown on `size` device pixels, and drop other work."""
        self.asked = view, size, pixel_ratio, resolution
        if self.audio is None or self.audio.length == 0 or size.isEmpty():
            return
        hop = 2 ** max(0, math.floor(math.log2(view.span_s * view.rate / size.width())))
        rows = math.ceil(size.height() / ROW_STEP) * ROW_STEP
        grid = Grid(hop, rows, view.scale, resolution, pixel_ratio)
        audio, samples = self.audio, hop * TILE_COLUMNS
        count = math.ceil(audio.length / samples)
        first = int(view.start_s * view.rate / samples)
        stop = min(count, math.ceil(view.end_s * view.rate / samples))
        self._nearby = [self._tile(grid, i, audio) for i in (stop, first - 1) if 0 <= i < count]
        self._visible = [self._tile(grid, i, audio) for i in range(first, stop)]
        self._cancel_except(self._visible + self._nearby)
        self._evict()
        self._schedule()

    def paint(self, painter: QPainter, view: Viewport, size: QSize) -> None:
        """Draw in device pixels. Tiles of other zooms stand in for those that are not ready."""
        if self._brightest is None:
            return
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        bare = QRegion(0, 0, size.width(), size.height())
        for tile in reversed(self._tiles.values()):
            if tile.blank or tile.grid.scale.log != view.scale.log:
                continue
            area = tile.area(view, size)
            shown = area.intersected(QRectF(bare.boundingRect())).toRect()
            if shown.isEmpty() or not bare.intersects(shown):
                continue
            if tile.colours is not self._colours:
                tile.colours = self._colours
                tile.image.setColorTable(self._colours)
            painter.setClipRegion(bare.intersected(shown), Qt.ClipOperation.ReplaceClip)
            painter.drawImage(area, tile.image.convertToFormat(QImage.Format.Format_RGB32))
            bare -= QRegion(shown)
            if bare.isEmpty():
                break

    def describe(self, time_s: float, hz: float) -> str:
        """The value at a point in view, or nothing while it is being computed."""
        if self.audio is None:
            return ""
        for tile in self._visible:
            column, rows = int(time_s * self.audio.rate / tile.grid.hop), tile.grid.rows
            if column in tile.coverage.columns and not tile.blank:
                row = min(max(int((1 - tile.grid.scale.height(hz)) * rows), 0), rows - 1)
                return self.source.describe(int(tile.codes[row, column % TILE_COLUMNS]), hz)
        return ""

    def _tile(self, grid: Grid, index: int, audio: Audio) -> Tile:
        if (grid, index) not in self._tiles:
            self._tiles[grid, index] = Tile(grid, index, audio)
        self._tiles.move_to_end((grid, index))
        return self._tiles[grid, index]

    def _outdate(self, tile: Tile, changed: Sequence[TimeSpan] | None, rate: int) -> None:
        reach = self.source.reach_s(rate, tile.grid)
        spans = None if changed is None else [(a - reach, b + reach) for a, b in changed]
        tile.coverage.outdate(spans, rate)
        tile.on_disk = None if changed is None else tile.on_disk

    def _evict(self) -> None:
        wanted = {*self._visible, *self._nearby}
        size = self.cached_bytes
        for key, tile in list(self._tiles.items()):
            crowded = size > CACHE_BYTES or len(self._tiles) > CACHE_TILES
            if (crowded or tile.blank) and tile not in wanted:
                size -= self._tiles.pop(key).codes.nbytes

    def _cancel_except(self, wanted: list[Tile]) -> None:
        for tile in [tile for tile in self._jobs if tile not in wanted]:
            self._jobs.pop(tile).cancel()

    def _schedule(self) -> None:
        """Fill gaps first. Refining can take long, so it keeps to one worker."""
        for tile in self._visible + self._nearby:
            if len(self._jobs) < JOBS_AT_ONCE and tile not in self._jobs and tile.coverage.has_gaps:
                self._start(tile)
        for tile in self._visible:
            if not self._jobs and not tile.coverage.exact:
                self._start(tile)

    def _start(self, tile: Tile) -> None:
        audio, source, piece = self.audio, self.source, tile.coverage.next_piece()
        assert audio is not None
        if tile.on_disk is None and is_worth_storing(audio, tile.grid):
            self._jobs[tile] = run_job(
                lambda _: recall_tile(source, audio, tile.grid, tile.index),
                owner=self,
                on_done=partial(self._recalled, tile, audio.rate),
                pool=Pool.PICTURE,
                priority=1,
            )
            return
        self._jobs[tile] = run_job(
            lambda _: np.ascontiguousarray(source.render(audio, tile.grid, piece).T[::-1]),
            owner=self,
            on_done=partial(self._receive, tile, piece),
            on_error=partial(self._skip, tile, piece),
            pool=Pool.PICTURE,
            priority=1 if tile.coverage.has_gaps else -1,
        )

    def _recalled(
        self, tile: Tile, rate: int, stored: tuple[np.ndarray, list[TimeSpan]] | None
    ) -> None:
        del self._jobs[tile]
        tile.on_disk = stored is not None
        if stored:
            tile.codes[:], tile.blank = stored[0], False
            tile.coverage.finish(Piece(tile.coverage.columns, draft=False))
            self._outdate(tile, stored[1], rate)
            self.changed.emit()
        self._schedule()

    def _store(self, tile: Tile) -> None:
        if tile.on_disk is False and tile.coverage.exact and self.audio and not self._damaged:
            tile.on_disk = True
            work = partial(
                store_tile, self.source, self.audio, tile.grid, tile.index, tile.codes.copy()
            )
            run_job(lambda _: work(), owner=self, on_done=bool, pool=Pool.FILES)

    def _receive(self, tile: Tile, piece: Piece, codes: np.ndarray) -> None:
        del self._jobs[tile]
        tile.codes[:, tile.coverage.place(piece.columns)] = codes
        tile.coverage.finish(piece)
        tile.blank = False
        self._store(tile)
        self._schedule()
        if tile in self._visible:
            self.changed.emit()

    def _set_brightest(self, code: int) -> None:
        self._brightest = code
        self.set_contrast(self._contrast)

    def _skip(self, tile: Tile, piece: Piece, error: Exception) -> None:
        """A damaged stretch stays dark, and the rest of the picture is still drawn."""
        self._damaged = True
        self._receive(tile, piece, np.zeros((1, 1), np.uint8))
        self._report(error)

    def _guess_brightest(self, error: Exception) -> None:
        self._set_brightest(USUAL_BRIGHTEST)
        self._report(error)

    def _report(self, error: Exception) -> None:
        self.problem = str(error)
        self.changed.emit()
        if not isinstance(error, StillroomError):
            raise error
