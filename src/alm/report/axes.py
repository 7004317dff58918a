"""Axes that draw their ticks in one go.

Matplotlib makes five artists for a tick, and measures them again at every step of layout and drawing, which
is most of a figure's cost. These axes keep its locators, formatters and styles, but draw all the grid lines
as one path, and measure labels from remembered letter widths. Any unusual axis is left to matplotlib.
"""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.spines import Spine
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from alm.report import letters

# As shares of the font's size.
_ASCENT, _DESCENT, _LINE = 0.76, 0.24, 1.2


class _Label(NamedTuple):
    """One line of a tick's label, in pixels."""

    text: str
    style: Text
    anchor: float
    baseline: float
    left: float
    right: float
    size: float


class _Ruler:
    """What the two axes share. `_along` is 0 for x and 1 for y."""

    _along: int
    _known: tuple[Any, Any] = (None, None)

    def set_clip_path(self, *_: Any) -> None:
        """Nothing here leaves the axes, and clipping would make the ticks early."""

    def set_tick_params(self, which: str = "major", reset: bool = False, **options: Any) -> None:
        """Making axes restyles the ticks many times over, so those not yet made are not made for it."""
        unmade = {"majorTicks", "minorTicks"} - vars(self).keys()
        vars(self).update({kind: [] for kind in unmade})
        try:
            super().set_tick_params(which, reset, **options)  # type: ignore[misc]
        finally:
            for kind in unmade:
                vars(self).pop(kind, None)

    def _marks(self: Any) -> list[tuple[float, str, Any]] | None:
        """Each tick's value, label and style; None if the axis is unusual."""
        formatter, locator = self.get_major_formatter(), self.get_major_locator()
        key = (*self.get_view_interval(), self.get_tick_space(), formatter, locator)
        if key != self._known[0]:
            values, ticks = locator(), self.majorTicks
            labels = formatter.format_ticks(values)
            scaled = self.get_transform().transform(np.array([*key[:2], *values], float))
            shown = np.abs((scaled[2:] - scaled[0]) / (scaled[1] - scaled[0]) - 0.5) <= 0.5 + 1e-10
            marks = [
                (values[place], labels[place], ticks[place if place < len(ticks) else 0])
                for place in np.flatnonzero(shown)
            ]
            unusual = (
                formatter.get_offset()
                or len(self.get_minor_locator()())
                or self.get_label_position() not in ("bottom", "left")
                or any(
                    tick.label2.get_visible()
                    or tick.tick2line.get_visible()
                    or tick.label1.get_rotation()
                    or tick.get_tickdir() != "out"
                    for tick in ticks
                )
            )
            self._known = key, None if unusual else marks
        return self._known[1]

    def _pixels(self: Any, marks: list[Any]) -> Any:
        points = np.zeros((len(marks), 2))
        points[:, self._along] = [value for value, _, _ in marks]
        place = self.axes.get_yaxis_transform if self._along else self.axes.get_xaxis_transform
        return place("grid").transform(points)

    def _labels(self: Any, marks: list[Any]) -> list[_Label]:
        """Also puts the axis's own label beyond them."""
        point, labels = self.figure.dpi / 72, []
        for (x, y), (_, text, tick) in zip(self._pixels(marks).tolist(), marks, strict=True):
            style = tick.label1
            if not (text and style.get_visible()):
                continue
            size, lines = style.get_fontsize() * point, text.split("\n")
            gap = (tick.get_pad() + tick.get_tick_padding()) * point
            if self._along:
                x, y = x - gap, y + size * (_LINE * (len(lines) - 1) - _ASCENT) / 2
            else:
                y -= gap + _ASCENT * size
            before = {"left": 0, "center": 0.5, "right": 1}[style.get_horizontalalignment()]
            for row, line in enumerate(lines):
                width = size * letters.width(line, style.get_fontweight())
                left = x - before * width
                labels.append(_Label(line, style, x, y - row * _LINE * size, left, left + width, size))
        box, gap = self.axes.bbox, self.labelpad * point
        if self._along:
            self.label.set_x(min([box.x0, *(one.left for one in labels)]) - gap)
        else:
            self.label.set_y(min([box.y0, *(one.baseline - _DESCENT * one.size for one in labels)]) - gap)
        return labels

    def get_tightbbox(self: Any, renderer: Any = None, *, for_layout_only: bool = False) -> Bbox | None:
        if not self.get_visible() or (marks := self._marks()) is None:
            return super().get_tightbbox(renderer, for_layout_only=for_layout_only)  # type: ignore[misc]
        corners = []
        for one in self._labels(marks):
            corners += [
                (one.left, one.baseline - _DESCENT * one.size),
                (one.right, one.baseline + _ASCENT * one.size),
            ]
        if self.label.get_text() and self.label.get_visible():
            # No margin can make room for a label that is longer than its axis.
            extent = self.label.get_window_extent(renderer).get_points().copy()
            extent[:, self._along] = extent[:, self._along].mean()
            corners += extent.tolist()
        return Bbox([np.min(corners, axis=0), np.max(corners, axis=0)]) if corners else None

    def draw(self: Any, renderer: Any) -> None:
        if not self.get_visible() or (marks := self._marks()) is None:
            super().draw(renderer)  # type: ignore[misc]
            return
        if marks:
            tick, starts, outward = marks[0][2], self._pixels(marks), np.eye(2)[1 - self._along]
            _strokes(renderer, starts, outward * self.axes.bbox.size, tick.gridline)
            length = renderer.points_to_pixels(tick.get_tick_padding())
            _strokes(renderer, starts, -outward * length, tick.tick1line)
        # The SVG takes its anchor from this, so that labels stay aligned in the reader's own font.
        anchored, pen = Text(transform=IdentityTransform()), renderer.new_gc()
        height = renderer.get_canvas_width_height()[1]
        for one in self._labels(marks):
            anchored.set_position((one.anchor, one.baseline))
            anchored.set_horizontalalignment(one.style.get_horizontalalignment())
            pen.set_foreground(one.style.get_color())
            y = height - one.baseline if renderer.flipy() else one.baseline
            renderer.draw_text(pen, one.left, y, one.text, one.style.get_fontproperties(), 0, mtext=anchored)
        pen.restore()
        self.label.draw(renderer)


def _strokes(renderer: Any, starts: Any, reach: Any, look: Any) -> None:
    """Parallel lines, in the look of a grid line or a tick's mark."""
    if not (look.get_visible() and reach.any()):
        return
    pen = renderer.new_gc()
    is_grid = look.get_linestyle() != "None"
    pen.set_foreground(to_rgba(look.get_color() if is_grid else look.get_markeredgecolor()))
    pen.set_linewidth(look.get_linewidth() if is_grid else look.get_markeredgewidth())
    ends = np.stack([starts, starts + reach], axis=1).reshape(-1, 2)
    renderer.draw_path(pen, Path(ends, [Path.MOVETO, Path.LINETO] * len(starts)), IdentityTransform())
    pen.restore()


class _XRuler(_Ruler, XAxis):
    _along = 0


class _YRuler(_Ruler, YAxis):
    _along = 1


class QuickAxes(Axes):
    def _init_axis(self) -> None:
        """The hook of matplotlib's own projections."""
        self.xaxis, self.yaxis = _XRuler(self, clear=False), _YRuler(self, clear=False)
        for side, spine in self.spines.items():
            spine.register_axis(self.yaxis if side in ("left", "right") else self.xaxis)

    def get_default_bbox_extra_artists(self) -> list[Any]:
        # A spine would make and measure every tick, to add nothing to the labels' extent.
        return [one for one in super().get_default_bbox_extra_artists() if not isinstance(one, Spine)]
