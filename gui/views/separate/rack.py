"""The recipe of a separation: a preset and, under Advanced, its sources and their kernels."""

from itertools import count
from typing import Any, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QWidget

from dsp.separate.sources import (
    KERNELS,
    LEARNED,
    MOST_SOURCES,
    PRESETS,
    RECIPE_PARAMETERS,
    Recipe,
    Source,
    kernel_picture,
)
from gui import theme
from gui.models.rows import Cell, Rows
from gui.views.separate.sound_lane import stem_title
from gui.views.shell.actions import Action, paragraph, plain_label, tool_button
from gui.views.shell.lists import RowList, option_box
from gui.widgets.entry import Entry
from gui.widgets.fold import Fold
from gui.widgets.kernel_picture import KernelPicture
from gui.widgets.knob import new_gesture
from gui.widgets.layouts import column, row
from gui.widgets.parameter_form import ParameterForm

CUSTOM = "Your own sources, set under Advanced"


class RecipeRack(QFrame):
    """`edited(recipe, gesture)` is emitted for the user's changes only."""

    edited = Signal(object, int)

    def __init__(self) -> None:
        super().__init__()
        self.recipe = PRESETS["voice"].recipe
        self._index = 0
        self.setProperty("role", "panel")
        self.setAccessibleName("Separation settings")
        self.setFixedWidth(theme.RACK_WIDTH)
        self.preset = option_box("Preset", {name: (p.label, p.help) for name, p in PRESETS.items()})
        self.preset.setPlaceholderText("Custom")
        self.kernel = option_box("Kind", {name: (k.label, k.help) for name, k in KERNELS.items()})
        self.kernel.setToolTip("What kind of sound this source catches (its kernel)")
        self.advice, self.kernel_help = paragraph(""), paragraph("")
        self.sources = RowList(
            "Sources", Rows(lambda: range(len(self.recipe.sources)), self._cells)
        )
        self.add = Action(self, "Add a source", self._add, icon_name="add")
        self.remove = Action(self, "Remove the source", self._remove, icon_name="delete")
        self.stem = Entry(maxLength=40)
        self.stem.setAccessibleName("Stem")
        self.stem.setToolTip("Sources with the same name are added up into one stem")
        self.picture = KernelPicture()
        self.form, self.fitting = ParameterForm(), ParameterForm()
        self.fitting.set_parameters(RECIPE_PARAMETERS)
        self._lay_out()

        self.preset.activated.connect(lambda: self._edit(PRESETS[self.preset.currentData()].recipe))
        self.kernel.activated.connect(lambda: self._change(kernel=self.kernel.currentData()))
        self.sources.picked.connect(lambda places: self._choose((places or [self._index])[0]))
        self.stem.editingFinished.connect(self._rename)
        self.stem.escaped.connect(lambda: self._choose(self._index))
        self.form.edited.connect(lambda name, value, turn: self._change(turn, **{name: value}))
        self.fitting.edited.connect(
            lambda name, value, turn: self._edit(self.recipe.replace(**{name: value}), turn)
        )
        self._show()

    def set_recipe(self, recipe: Recipe) -> None:
        if recipe != self.recipe:
            self.recipe = recipe
            self._show()

    def _lay_out(self) -> None:
        advanced, inside = QWidget(), QWidget()
        buttons = map(tool_button, (self.add, self.remove))
        column(
            row(plain_label("Sources", "heading"), None, *buttons),
            *(self.sources, _field("Stem", self.stem), _field("Kind", self.kernel)),
            row(self.picture, self.kernel_help, wide=self.kernel_help),
            self.form, plain_label("All sources", "heading"), self.fitting, spacing=4, on=advanced,
        )  # fmt: skip
        self.fold = Fold("Advanced", advanced)
        column(self.advice, self.fold, None, spacing=4, on=inside)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(inside)
        inside.setAutoFillBackground(False)
        scroller.viewport().setAutoFillBackground(False)
        self.column = column(_field("Preset", self.preset), scroller, tall=scroller, on=self)
        self.column.setContentsMargins(10, 10, 10, 10)

    def _show(self) -> None:
        recipe, sources = self.recipe, self.recipe.sources
        name = next((name for name, preset in PRESETS.items() if preset.recipe == recipe), "")
        self.preset.setCurrentIndex(self.preset.findData(name))
        self.advice.setText(PRESETS[name].help if name else CUSTOM)
        self._index = min(self._index, len(sources) - 1)
        self.sources.refresh([self._index])
        self.sources.fit_rows(MOST_SOURCES)
        self.add.allow(len(sources) < MOST_SOURCES, f"{MOST_SOURCES} sources are the most.")
        self.remove.allow(len(sources) > 2, "Separation needs two sources.")
        self.fitting.set_values(dict(recipe.values))
        self.fitting.setEnabled(recipe.fits_kernels)
        self._choose(self._index)

    def _cells(self, index: int) -> list[Cell]:
        source = self.recipe.sources[index]
        return [Cell(f"{stem_title(source.name)}: {KERNELS[source.kernel].label}")]

    def _choose(self, index: int) -> None:
        self._index = max(index, 0)
        source = self.recipe.sources[self._index]
        kernel = KERNELS[source.kernel]
        self.stem.setText(source.name)
        self.kernel.setCurrentIndex(self.kernel.findData(kernel.name))
        self.kernel_help.setText(kernel.help)
        self.picture.set_cells(kernel_picture(source))
        self.form.set_parameters(kernel.parameters)
        self.form.set_values(dict(source.values))
        self.form.setEnabled(source.kernel == LEARNED or self.recipe.fits_kernels)
        # Only one source can be the learned voice, so it is offered only while none is.
        is_free = source.kernel == LEARNED or len(self.recipe.kernel_sources) == len(
            self.recipe.sources
        )
        choices = cast(QStandardItemModel, self.kernel.model())
        choices.item(self.kernel.findData(LEARNED)).setEnabled(is_free)

    def _add(self) -> None:
        taken = self.recipe.stem_names
        name = next(f"stem {n}" for n in count(len(taken) + 1) if f"stem {n}" not in taken)
        self._index = len(self.recipe.sources)
        self._edit(self.recipe.replace(sources=[*self.recipe.sources, Source(name, "percussive")]))

    def _remove(self) -> None:
        kept = [source for i, source in enumerate(self.recipe.sources) if i != self._index]
        self._edit(self.recipe.replace(sources=kept))

    def _rename(self) -> None:
        if typed := " ".join(self.stem.text().split()):
            known = {name.casefold(): name for name in self.recipe.stem_names}
            self._change(name=known.get(typed.casefold(), typed))
        self.stem.setText(self.recipe.sources[self._index].name)

    def _change(self, gesture: int | None = None, **changes: Any) -> None:
        sources = list(self.recipe.sources)
        sources[self._index] = sources[self._index].replace(**changes)
        self._edit(self.recipe.replace(sources=sources), gesture)

    def _edit(self, recipe: Recipe, gesture: int | None = None) -> None:
        if recipe != self.recipe:
            self.set_recipe(recipe)
            self.edited.emit(recipe, gesture or new_gesture())


def _field(text: str, control: QWidget) -> QHBoxLayout:
    label = plain_label(text, "muted")
    label.setMinimumWidth(42)
    return row(label, control, wide=control)
