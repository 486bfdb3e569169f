"""One link from the side: the ground, the masts, the line of sight and its Fresnel zone."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

from ...common import tr
from ...core.common.phrases import length
from ...core.terrain.sketch import Sketch

_HEIGHT = 96
_MARGIN = 6


class ProfileView(QtWidgets.QWidget):
    """A drawing of one link's profile, hidden while it has nothing to show."""

    def __init__(self) -> None:
        super().__init__()
        self.sketch: Sketch | None = None
        self.caption = ""
        self.setFixedHeight(_HEIGHT)
        self.hide()

    def show_link(self, sketch: Sketch | None, caption: str = "") -> None:
        self.sketch = sketch
        self.caption = caption
        self.setVisible(sketch is not None)
        self.update()

    def paintEvent(self, _: Any) -> None:
        """Draw the ground, the Fresnel zone, the masts, the line of sight and their labels."""
        if (sketch := self.sketch) is None:
            return
        text = self.fontMetrics().height()
        last = len(sketch.ground) - 1
        line, above, below = sketch.sight
        low = min(*sketch.ground, *sketch.feet)
        high = max(*above, *sketch.ground)

        def at(step: int, metres: float) -> QPointF:
            x = _MARGIN + (self.width() - 2 * _MARGIN) * step / last
            return QPointF(
                x, text + 2 + (_HEIGHT - 2 * text - 4) * (high - metres) / (high - low or 1)
            )

        def along(heights: Iterable[float]) -> list[QPointF]:
            return [at(step, metres) for step, metres in enumerate(heights)]

        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("white"))
        painter.setPen(Qt.PenStyle.NoPen)
        floor = [QPointF(x, _HEIGHT) for x in (self.width() - _MARGIN, _MARGIN)]
        for colour, outline in (
            ("#B9A98C", along(sketch.ground) + floor),
            ("#9AD0F0", along(above) + along(below)[::-1]),
        ):
            painter.setBrush(QColor(colour))
            painter.drawPolygon(QPolygonF(outline))
        painter.setPen(QPen(QColor("black"), 3))
        for step, foot, top in zip((0, last), sketch.feet, sketch.tops):
            painter.drawLine(at(step, foot), at(step, top))
        painter.setPen(QColor("black"))
        painter.drawLine(at(0, line[0]), at(last, line[-1]))
        box = self.rect().adjusted(2 * _MARGIN, 0, -2 * _MARGIN, 0)
        side = Qt.AlignmentFlag
        for flags, words in (
            (side.AlignTop | side.AlignHCenter, self.caption),
            (side.AlignBottom | side.AlignLeft, tr("ground {0:,.0f} m").format(sketch.feet[0])),
            (side.AlignBottom | side.AlignHCenter, tr("{0} long").format(length(sketch.length_m))),
            (side.AlignBottom | side.AlignRight, tr("ground {0:,.0f} m").format(sketch.feet[1])),
        ):
            painter.drawText(box, flags, words)
        painter.end()
