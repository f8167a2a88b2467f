"""Choosing the code that sets deadlines, and editing its rules."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.rules import CODES, PLACES, Rule, RuleSet, read_rule_set, rule_set
from engine.model.units import Quantity, parse_quantity
from ui.dialogs.prompts import choose_file
from widgets.form_dialog import FormDialog
from widgets.style import choice_box, lay_out, plain_label

_NUMBERS = {
    "fpr_at_most": "FPR\nat most",
    "erf_above": "ERF\nabove",
    "depth_above_pct": "Depth\nover (%)",
    "hoop_from_pct": "Hoop from\n(% SMYS)",
    "hoop_below_pct": "Hoop under\n(% SMYS)",
    "location_class": "Location\nclass",
    "days": "Deadline\n(days)",
    "fpr_per_year": "or FPR\nlost a year",
    "max_years": "Years\nat most",
}
_FILTER = "Rule sets (*.toml)"
_HELP = (
    "A rule holds where all of its filled conditions hold, and the earliest deadline counts. FPR "
    "is burst over operating pressure. 0 days is immediately. A loss of FPR gives (FPR − 1.1) / "
    "loss years; past the most years, the next inspection takes the repair's place. Rules marked * "
    "have not been confirmed against the code's text: check them in your edition."
)


class RulesDialog(FormDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__("Code deadlines", parent)
        self.project = project
        self.code = choice_box("Code")
        self.code.setMinimumWidth(240)
        for rules in dict.fromkeys([*map(rule_set, CODES), project.rules]):
            self._offer(rules)
        self.table = QTableWidget(0, 2 + len(_NUMBERS))
        self.table.setHorizontalHeaderLabels(["Rule", "Where", *_NUMBERS.values()])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for column in (0, 1):
            self.table.horizontalHeader().setSectionResizeMode(
                column, QHeaderView.ResizeMode.Stretch
            )
        self.table.verticalHeader().setDefaultSectionSize(3 * self.fontMetrics().height() + 6)
        buttons = []
        for label, action in (
            ("Add a rule", lambda: self._add(Rule("new rule", days=365))),
            ("Remove the rule", lambda: self.table.removeRow(self.table.currentRow())),
            ("Load…", lambda: choose_file(self, "Load a rule set", _FILTER, self.load)),
            ("Save…", lambda: choose_file(self, "Save the rule set", _FILTER, self.save, "toml")),
        ):
            buttons.append(QPushButton(label, autoDefault=False))
            buttons[-1].clicked.connect(action)
        body = QWidget()
        lay_out(body, [self.code, None, *buttons], self.table)
        self.set_body(body, plain_label(_HELP, wrap=True))
        self.resize(QSize(1180, 520).boundedTo(self.screen().availableSize() * 0.95))
        self.code.setCurrentIndex(self._sets().index(project.rules))
        self.code.currentIndexChanged.connect(self._fill)
        self._fill()

    def commit(self) -> None:
        self.project = replace(self.project, code=self._edited())

    def load(self, path: Path) -> None:
        try:
            self._offer(read_rule_set(path))
        except InputError as error:
            self.error.setText(str(error))
        else:
            self.code.setCurrentIndex(self.code.count() - 1)

    def save(self, path: Path) -> None:
        try:
            path.write_text(self._edited().to_toml(), encoding="utf-8")
        except (InputError, OSError) as error:
            self.error.setText(f"Not saved: {error}")

    def _sets(self) -> list[RuleSet]:
        return [self.code.itemData(number) for number in range(self.code.count())]

    def _offer(self, rules: RuleSet) -> None:
        self.code.addItem(": ".join(filter(None, [rules.name, rules.edition])), rules)

    def _fill(self) -> None:
        self.table.setRowCount(0)
        for rule in self.code.currentData().rules:
            self._add(rule)

    def _add(self, rule: Rule) -> None:
        row, place = self.table.rowCount(), QComboBox()
        self.table.insertRow(row)
        for key, name in PLACES.items():
            place.addItem(name, key)
        place.setCurrentIndex(place.findData(rule.place))
        self.table.setItem(row, 0, QTableWidgetItem("* " * (not rule.confirmed) + rule.name))
        self.table.setCellWidget(row, 1, place)
        for column, key in enumerate(_NUMBERS, start=2):
            value = getattr(rule, key)
            self.table.setItem(row, column, QTableWidgetItem("" if value is None else str(value)))

    def _edited(self) -> RuleSet:
        chosen: RuleSet = self.code.currentData()
        rules = tuple(self._rule(row) for row in range(self.table.rowCount()))
        if rules == chosen.rules:
            return chosen
        return RuleSet(f"{chosen.name.removesuffix(' (edited)')} (edited)", chosen.edition, rules)

    def _rule(self, row: int) -> Rule:
        name, _, *numbers = (
            item.text().strip() if (item := self.table.item(row, column)) else ""
            for column in range(self.table.columnCount())
        )
        place = self.table.cellWidget(row, 1)
        assert isinstance(place, QComboBox)
        try:
            values = [parse_quantity(text, Quantity.NUMBER) if text else None for text in numbers]
        except InputError as error:
            raise InputError(f"Rule {row + 1}: {error}") from None
        rule = Rule(
            name.removeprefix("* "),
            place=place.currentData(),
            confirmed=not name.startswith("* "),
            **dict(zip(_NUMBERS, values, strict=True)),
        )
        before = self.code.currentData().rules
        is_misnamed = rule not in before and rule.name in ("new rule", *(r.name for r in before))
        return rule.described() if is_misnamed else rule
