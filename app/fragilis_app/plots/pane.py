"""One plot, with its title, its read-out, its menu and the handles that can be dragged."""

import html
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QStackedLayout,
    QToolButton,
    QVBoxLayout,
)

from fragilis.figures.description import GREY, Figure, Series
from fragilis.model.wording import number, without_flags
from fragilis.report.spreadsheets import csv_text, figure_table
from fragilis_app import theme
from fragilis_app.plots import items
from fragilis_app.plots.axes import Axis, Legend, colour_of, pixels

# A dragged handle is painted together with its result, unless that takes longer than this.
_HOLD_MS = 40


class Pane(QFrame):
    """``dragged`` gives the option, its new values and the position of the handle that moves."""

    toggled = Signal(str)
    dragged = Signal(str, list, int)
    released = Signal()
    edit = Signal(str)
    save_picture = Signal(object)
    save_table = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.handles: list[Any] = []
        self._option, self.is_dragged = "", False
        self._items: list[tuple[object, Any]] = []
        self._handle_look: object = None
        self.across, self.up = Axis("bottom"), Axis("left")
        self.plot = pg.PlotWidget(axisItems={"bottom": self.across, "left": self.up}, enableMenu=False)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setMinimumSize(120, 80)
        self.plot.hideButtons()
        self.plot.showGrid(True, True, 0.12)
        self.view = self.plot.getViewBox()
        self.view.disableAutoRange()
        self._legend = Legend(self.plot.getPlotItem())
        self.title, self.readout, self.message = (
            theme.label(tone="heading"),
            theme.label(tone="quiet"),
            theme.label(tone="quiet", wrap=True),
        )
        self.more = QToolButton(autoRaise=True)
        self.more.setText("⋯")
        self.more.setFixedHeight(self.title.sizeHint().height())
        self.more.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.more.setToolTip("Edit, save or copy this figure")
        self.more.clicked.connect(lambda: self._pop_up(self.more.geometry().bottomLeft()))
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(14)
        head, self._stack, layout = QHBoxLayout(), QStackedLayout(), QVBoxLayout(self)
        head.setContentsMargins(8, 3, 2, 0)
        head.addWidget(self.title, 1)
        head.addWidget(self.readout)
        head.addWidget(self.more)
        layout.setContentsMargins(1, 1, 1, 1)
        layout.setSpacing(0)
        layout.addLayout(head)
        layout.addLayout(self._stack, 1)  # Before it is filled, or its first page opens as a window.
        self._stack.addWidget(self.message)
        self._stack.addWidget(self.plot)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._pop_up)
        self.plot.scene().sigMouseMoved.connect(self._read_out)
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        self.view.sigResized.connect(self._arrange_legend)
        self.view.sigRangeChangedManually.connect(self._arrange_legend)
        self._hold = QTimer(self, singleShot=True)
        self._hold.timeout.connect(lambda: self.plot.viewport().setUpdatesEnabled(True))
        self._recolour()

    def _recolour(self) -> None:
        self._colours = theme.colours()
        self.plot.setBackground(self._colours.base)
        for axis in (self.across, self.up):
            axis.setPen(colour_of(GREY))
            axis.setTextPen(self._colours.text)

    def show_figure(self, figure: Figure | None, afresh: bool = False) -> None:
        """Items are reused, and during a drag the axes and the handles stay where they are."""
        if self._hold.isActive():
            self._hold.start(0)
        recolour = self._colours is not theme.colours()
        if figure is self.figure and not (recolour or afresh):
            return
        if recolour:
            self._recolour()
        self.figure = figure
        self.title.setText(figure.title if figure else "")
        self.setAccessibleName(f"Plot: {figure.title}" if figure else "Empty plot")
        self.message.setText(without_flags(figure.message) if figure else "")
        self._stack.setCurrentIndex(bool(figure and figure.series))
        self._read_out(None)
        if not figure or not figure.series:
            return
        if not self.is_dragged:
            self._set_axes(figure)
            self._set_handles(figure)
        view = np.array(self.view.viewRange())
        series = [each for each in figure.series if not each.handle]
        for index, each in enumerate(series):
            look = (*items.look_of(each), self._colours)
            if index >= len(self._items) or self._items[index][0] != look:
                for _, old in self._items[index : index + 1]:
                    self.view.removeItem(old)
                item = items.make(each)
                item.setZValue(index)
                self.view.addItem(item, ignoreBounds=True)
                self._items[index : index + 1] = [(look, item)]
            items.fill(self._items[index][1], each, self.across, self.up, (view[0], view[1]))
        while len(self._items) > len(series):
            self.view.removeItem(self._items.pop()[1])
        self._arrange_legend()

    def _set_axes(self, figure: Figure) -> None:
        for axis, log, text, rows in (
            (self.across, figure.log_x, figure.x_label, ()),
            (self.up, figure.log_y, figure.y_label, figure.rows),
        ):
            if (axis.is_log, axis.labelText, axis.rows) != (log, html.escape(text), rows):
                axis.is_log, axis.rows = log, rows
                axis.setLabel(html.escape(text))
                axis.picture = None
        widest = max(map(self.fontMetrics().horizontalAdvance, figure.rows or ["0.0001"]))
        self.up.setWidth(widest + (10 if figure.rows else 12 + self.fontMetrics().height()))
        self.view.invertY(bool(figure.rows))
        x, y = self.across.placed(np.array(figure.limits("x"))), self.up.placed(np.array(figure.limits("y")))
        self.view.setRange(xRange=x.tolist(), yRange=y.tolist(), padding=0)

    @property
    def zoomed(self) -> Figure | None:
        """The figure with the ranges that are on screen."""
        (left, right), (low, high) = self.view.viewRange()
        x, y = (
            (self.across.value_at(left), self.across.value_at(right)),
            (self.up.value_at(low), self.up.value_at(high)),
        )
        return replace(self.figure, x_range=x, y_range=y) if self.figure and self.figure.series else None

    def _arrange_legend(self) -> None:
        if not self.is_dragged and (figure := self.zoomed):
            self._legend.arrange(figure)

    def _set_handles(self, figure: Figure) -> None:
        series = [each for each in figure.series if each.handle]
        places = [(each, index) for each in series for index in range(max(each.x.size, each.y.size))]
        look = [(each.kind, each.colour, each.label, self._colours) for each, _ in places]
        if look != self._handle_look:
            for handle in self.handles:
                self.view.removeItem(handle)
            self.handles, self._handle_look = (
                [self._new_handle(each) for each, _ in places],
                look,
            )
        self._option = series[0].handle if series else ""
        for handle, (each, index) in zip(self.handles, places):
            position = [
                *self.across.placed(each.x[index : index + 1]),
                *self.up.placed(each.y[index : index + 1]),
            ]
            handle.setToolTip(theme.tip(f"Drag to change {each.label or 'this point'}"))
            handle.blockSignals(True)
            handle.setPos(position if each.kind == "points" else position[0])
            handle.blockSignals(False)

    def _new_handle(self, series: Series) -> Any:
        kind, colour = series.kind, series.colour
        pen, hover = (
            pg.mkPen(colour_of(colour), width=pixels(2), dash=None if kind == "points" else [4, 2]),
            pg.mkPen(colour_of(colour), width=pixels(4)),
        )
        if kind == "points":
            handle = pg.TargetItem(size=11, symbol="s", pen=pen, hoverPen=hover, brush=self._colours.base)
            handle.setCursor(Qt.CursorShape.SizeAllCursor)
        else:
            handle = pg.InfiniteLine(
                angle=90 if kind == "vline" else 0, movable=True, pen=pen, hoverPen=hover
            )
            handle.setCursor(
                Qt.CursorShape.SizeHorCursor if kind == "vline" else Qt.CursorShape.SizeVerCursor
            )
            items.name_line(handle, series)
        handle.setZValue(90)
        handle.sigPositionChanged.connect(self._moved)
        handle.sigPositionChangeFinished.connect(self._dropped)
        self.view.addItem(handle, ignoreBounds=True)
        return handle

    def _moved(self, moved: Any) -> None:
        """The handle that moves is rounded to three digits, and the others keep their values."""
        self.is_dragged, values = True, []
        if not self._hold.isActive():
            self.plot.viewport().setUpdatesEnabled(False)
            self._hold.start(_HOLD_MS)
        for handle in self.handles:
            x, y = self.across.value_at(handle.pos().x()), self.up.value_at(handle.pos().y())
            own = [x, y] if isinstance(handle, pg.TargetItem) else [x if handle.angle == 90 else y]
            values += [float(f"{max(value, 1e-6):.{3 if handle is moved else 8}g}") for value in own]
        self.dragged.emit(self._option, values, self.handles.index(moved))

    def _dropped(self) -> None:
        self.is_dragged = False
        self._arrange_legend()
        self.released.emit()

    def _read_out(self, position: QPointF | None) -> None:
        figure = self.figure
        if position is not None and figure and self.view.sceneBoundingRect().contains(position):
            at = self.view.mapSceneToView(position)
            self.readout.setText(
                number(self.across.value_at(at.x()))
                + ("" if figure.rows else f",  {number(self.up.value_at(at.y()))}")
            )
        elif not self.is_dragged:
            self.readout.setText("")

    def _clicked(self, event: Any) -> None:
        if event.double():
            self._toggle()

    def _toggle(self) -> None:
        if self.figure:
            self.toggled.emit(self.figure.key)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._read_out(None)
        elif event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self.title.setForegroundRole(
                QPalette.ColorRole.Link if self.hasFocus() else QPalette.ColorRole.WindowText
            )
        elif (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
        ):
            self._toggle()
            return True
        return super().event(event)

    def menu(self) -> QMenu:
        menu, figure, clipboard = QMenu(self), self.figure, QGuiApplication.clipboard()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Enlarge or restore", self._toggle)
        if figure and figure.series:
            menu.addAction("&Reset the zoom", lambda: self.show_figure(self.figure, afresh=True))
            menu.addAction("Edit the &figure…", lambda: self.edit.emit(figure.key))
            menu.addSeparator()
            menu.addAction("&Copy the picture", lambda: clipboard.setPixmap(self.grab()))
            menu.addAction("&Save the picture…", lambda: self.save_picture.emit(self.zoomed))
            menu.addAction("Copy the &data", lambda: clipboard.setText(csv_text(figure_table(figure), "\t")))
            menu.addAction("Save the d&ata…", lambda: self.save_table.emit(figure_table(figure)))
        return menu

    def _pop_up(self, position: QPoint) -> None:
        self.menu().popup(self.mapToGlobal(position))
