"""The trade-off: a small table of what each new site buys."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...common import tr
from ...core.questions.budget import Budget
from ...core.results.words import budget_cells, budget_headers
from .controls import button


class BudgetPage(QtWidgets.QWidget):
    chosen = pyqtSignal(int)
    """A row was clicked. This is its budget."""

    def __init__(self) -> None:
        super().__init__()
        self.budgets: Sequence[Budget] = ()
        self._limit: float | None = None
        self.ask = button(
            tr("What does each new site buy?"), tr("Find the cheapest corridor for every budget")
        )
        self.table = table = QtWidgets.QTableWidget(0, len(budget_headers()))
        table.setToolTip(tr("Click a row to show that plan. None can cost less than its bound"))
        table.setHorizontalHeaderLabels(budget_headers())
        table.setEditTriggers(table.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(table.SelectionBehavior.SelectRows)
        table.setSelectionMode(table.SelectionMode.SingleSelection)
        table.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        table.verticalHeader().hide()
        for header in (table.horizontalHeader(), table.verticalHeader()):
            header.setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setStretchLastSection(True)
        table.cellClicked.connect(lambda row, _: self.chosen.emit(self.budgets[row].max_new))
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.ask, 0, Qt.AlignmentFlag.AlignCenter)
        column.addWidget(table)
        self.show_budgets(())

    def show_budgets(self, budgets: Sequence[Budget]) -> None:
        """Fill the table. Of the budgets with no corridor, only the highest has a row."""
        self.budgets = budgets[max(sum(one.cost is None for one in budgets) - 1, 0) :]
        self.ask.setVisible(not budgets)
        self.table.setVisible(bool(budgets))
        self.table.setRowCount(len(self.budgets))
        for row, budget in enumerate(self.budgets):
            for column, text in enumerate(budget_cells(budget)):
                self.table.setItem(row, column, QtWidgets.QTableWidgetItem(text))
        self.show_limit(self._limit)

    def show_limit(self, most: float | None) -> None:
        """Highlight the row of the budget that is in force, if there is one."""
        self._limit = most
        self.table.clearSelection()
        for row, budget in enumerate(self.budgets):
            if budget.max_new == most:
                self.table.selectRow(row)
