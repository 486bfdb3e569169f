"""A result in words: its figures, its steps, and the kept results to compare it with."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...common import tr
from ...core.common.phrases import count, length, percent, price, printable
from ...core.results.kinds import kind_of
from ...core.results.steps import AGAIN, Step, step_before
from ...core.results.words import n_to_build, summary_lines, total_price
from ...project.kept import Kept, kept_results
from ..asking.answer import Answer
from ..asking.names import coordinates
from .budgets import BudgetPage
from .controls import button, narrow, row_of, scrolling, wrapping_list
from .profile import ProfileView


class Report(QtWidgets.QWidget):
    recalled = pyqtSignal(object)
    """A `Kept` result was double-clicked."""

    def __init__(self) -> None:
        super().__init__()
        self._figures: dict[str, Any] | None = None
        self._answer: Answer | None = None
        self._listed: list[Kept | None] = []
        """What each row of the kept results stands for. None is the one on show."""
        self.summary = QtWidgets.QLabel()
        self.summary.setWordWrap(True)
        self.summary.setTextFormat(Qt.TextFormat.RichText)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.steps = wrapping_list(tr("Click a step to zoom to its cell"))
        self.kept = wrapping_list(tr("Double-click one to bring its question back"))
        self.kept.doubleClicked.connect(self._recall)
        self.tabs = QtWidgets.QTabWidget()
        self.tabs.addTab(scrolling(row_of(self.summary)), tr("Figures"))
        self.tabs.addTab(self._steps_page(), tr("Steps"))
        self.budgets = BudgetPage()
        self.tabs.addTab(self.budgets, tr("Budget"))
        self.tabs.addTab(self.kept, tr("Kept"))
        self.keep = button(
            tr("Keep"), tr("Copy this result to a group of its own, to edit or compare")
        )
        self.export = button(tr("Export steps…"), tr("In WGS 84, as CSV, GeoJSON, KML or GPX"))
        self.write = button(tr("Report…"), tr("One web page, for those who have no GIS"))
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self._heading())
        column.addWidget(self.tabs, 1)
        column.addLayout(row_of(self.keep, self.export, self.write))
        root = QgsProject.instance().layerTreeRoot()
        for signal in (root.addedChildren, root.removedChildren, root.nameChanged):
            signal.connect(self.show_kept)

    def _steps_page(self) -> Any:
        """Build the tab that lists the steps, with the selected link's profile below them."""
        page = QtWidgets.QWidget()
        self.profile = ProfileView()
        column = QtWidgets.QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.steps, 1)
        column.addWidget(self.profile)
        self.steps.currentRowChanged.connect(self._show_profile)
        return page

    def _show_profile(self, row: int) -> None:
        """Show the profile of the link that leads to a step; for the start, of the first link."""
        if self._answer is None or not self._answer.sketches or row < 0:
            self.profile.show_link(None)
            return
        steps = self._answer.steps
        step = steps[max(row, 1)]
        origin = step_before(steps, max(row, 1)).number
        caption = tr("Step {0} to {1}: {2} to spare")
        caption = caption.format(origin, step.number, length(step.clearance_m or 0))
        self.profile.show_link(self._answer.sketches[max(row, 1) - 1], caption)

    def _heading(self) -> Any:
        """Stack the title and the progress bar, to take turns in one place so nothing moves."""
        self.title = narrow(QtWidgets.QLabel())
        busy = QtWidgets.QWidget()
        self.title.setTextFormat(Qt.TextFormat.RichText)
        self.progress = QtWidgets.QProgressBar()
        self.cancel = QtWidgets.QPushButton(tr("Cancel"))
        busy.setLayout(row_of(self.progress, self.cancel))
        self._turns = QtWidgets.QStackedWidget()
        self._turns.addWidget(self.title)
        self._turns.addWidget(busy)
        self._turns.setFixedHeight(self.cancel.sizeHint().height() + 4)
        return self._turns

    def set_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self._turns.setCurrentIndex(int(busy))

    def show_status(self, text: str) -> None:
        """Say why there is no result."""
        if self._figures is None:
            self.title.setText(html.escape(text, False))

    def show_answer(self, answer: Answer | None) -> None:
        """Show an answer's title, figures and steps. With None, clear them."""
        self._answer = answer
        self._figures = answer.figures if answer else None
        self.profile.show_link(None)
        self.title.setText(_title(answer.figures) if answer else "")
        self.summary.setText(_summary(answer.figures) if answer else "")
        steps = answer.steps if answer else []
        self.steps.clear()
        self.steps.addItems([_step(steps, k) for k in range(len(steps))])
        for action in (self.keep, self.export, self.write):
            action.setEnabled(answer is not None)
        self.show_kept()

    def show_kept(self, *_: Any) -> None:
        """List the kept results, and after them the one on show, for comparison."""
        results = kept_results(QgsProject.instance())
        title = tr("Kept ({0})").format(len(results)) if results else tr("Kept")
        self.tabs.setTabText(self.tabs.indexOf(self.kept), title)
        self.kept.clear()
        self._listed = list(results)
        for kept in results:
            rules = kept.asked["rules"] if kept.asked else kept.figures["rules"] or tr("No rules")
            item = QtWidgets.QListWidgetItem(f"{kept.name}\n{_brief(kept.figures)}\n{rules}")
            item.setData(Qt.ItemDataRole.DecorationRole, QColor(kept.figures["colour"]))
            self.kept.addItem(item)
        if results and self._figures is not None:  # Last, so that no row moves under the mouse.
            self.kept.addItem(f"{tr('This one')}\n{_brief(self._figures)}")
            self._listed.append(None)

    def _recall(self, index: Any) -> None:
        if (kept := self._listed[index.row()]) is not None:
            self.recalled.emit(kept)


def _brief(figures: Mapping[str, Any]) -> str:
    """Sum up a result on one line: its size, new sites, cost and length."""
    kind = kind_of(figures)
    size = _served(figures) if kind.is_route else count(figures[kind.size], kind.link_noun)
    return tr("{0} · build {1} · cost {2} · {3}").format(
        size,
        n_to_build(figures),
        total_price(figures),
        length(figures["length_m"]),
    )


def _served(figures: Mapping[str, Any]) -> str:
    return tr("{0} served").format(percent(figures["served_share"]))


def _step(steps: list[Step], k: int) -> str:
    """Describe a step: what to do and where, and on a second line the link that leads there."""
    step = steps[k]
    role = {
        "start": tr("Start"),
        "end": tr("End"),
        "terminal": tr("Place to join"),
        "standing": tr("Built already"),
        AGAIN: tr("Passed again"),
        "secured": tr("Secure (via)") if step.pinned else tr("Secure"),
        "inserted": tr("Build (pinned)") if step.pinned else tr("Build"),
    }[step.role]
    role = tr("{0} (to build)").format(role) if step.to_build else role
    name = printable(step.called or "") or coordinates(step.lon, step.lat)
    if step.has_own_id and str(step.id) != step.called:
        name += f" ({printable(step.id)})"
    title = f"{step.number}  {role}: {name}"
    if step.route:
        title = f"{tr('Route {0}').format(step.route)} · {title}"
    if step.mast_m is not None:
        title += " · " + tr("mast {0}").format(length(step.mast_m))
    if not step.number and step.served_m is None:
        return title
    before = step_before(steps, k)
    origin = tr("step {0}").format(before.number)
    if before.role == "terminal" and before.called:
        origin = printable(before.called)
    is_free = step.role in ("end", "terminal", AGAIN) and not step.to_build
    facts = [
        words.format(form(value), origin)
        for words, form, value in (
            (tr("serves {0}"), length, step.served_m),
            (tr("{0} from {1}"), length, step.distance_m),
            (tr("door {0}"), length, step.door_m),
            (tr("cost {0}"), price, None if is_free else step.cost),
        )
        if value is not None and math.isfinite(value)
    ]
    return f"{title}\n   {' · '.join(facts)}"


def _title(figures: Mapping[str, Any]) -> str:
    """Return the panel's headline as HTML, such as "12 hops, verified"."""
    if kind_of(figures).is_chain:
        size = count(figures["hops"], "hop")
        size = tr("{0} with a backup").format(size) if figures.get("backup_hops") else size
    elif kind_of(figures).is_route:
        size = _served(figures)
    else:
        size = tr("{0} joined").format(count(figures["n_terminals"], "place"))
    return f"<big><b>{html.escape(tr('{0}, verified').format(size))}</b></big>"


def _summary(figures: Mapping[str, Any]) -> str:
    """The lines that the command line prints."""
    return "<br>".join(html.escape(f"{label}: {value}") for label, value in summary_lines(figures))
