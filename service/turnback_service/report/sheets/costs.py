"""The tables of costs, each on one basis, with the quantities that the money pays for."""

from collections.abc import Iterator

from turnback_service.report.costing import UNITS, Costing
from turnback_service.report.sheet import Cell, Row, Sheet, amount, change, sheet, tenths
from turnback_service.report.subject import Subject
from turnback_service.report.tables import cost_parts
from turnback_service.report.text import figure


def cost_sheets(subject: Subject) -> Iterator[Sheet]:
    frequencies, timetable = subject.frequency_costing, subject.timetable_costing
    if first := frequencies or (timetable if subject.result.HasField("plan") else None):
        yield cost_sheet(subject, "costs", first)
    if timetable and timetable is not first:
        yield cost_sheet(subject, "timetable-costs", timetable)


def cost_sheet(subject: Subject, name: str, costing: Costing) -> Sheet:
    scheme, all_stop = costing.scheme, costing.all_stop
    columns = {costing.names[0]: scheme} | ({costing.names[1]: all_stop} if all_stop else {})

    def row(field: str, label: str) -> Row:
        cost = figure(scheme.cost, field)
        cells: list[Cell] = [label, amount(cost)]
        if all_stop:
            before = figure(all_stop.cost, field)
            more = None if cost is None or before is None else cost - before
            cells += [amount(before), amount(more), change(cost, before)]
        cells += [tenths(each.quantities.get(field)) for each in columns.values()]
        cells.append(UNITS.get(field, "").lower() or None)
        if costing.all_stop_breaks:
            cells.append("all-stop breaks rules" if field == "total" else None)
        return cells

    headings = [f"Cost {subject.per}", *columns, *(["Difference", "Change"] if all_stop else [])]
    headings += [*(f"{each} quantity" for each in columns), "Unit"]
    headings += ["Note"] * bool(costing.all_stop_breaks)
    return sheet(
        name, headings, (row(field, label) for field, label in cost_parts(scheme.cost).items())
    )
