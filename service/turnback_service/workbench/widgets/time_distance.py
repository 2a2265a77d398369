"""The time-distance diagram. Its script draws what `work/drawing.py` lists, and prices nothing."""

from nicegui import ui

KEYS = {
    "↑ ↓": "Choose a train",
    "← →": "Move it 30 s, or 5 s with Shift",
    "Shift ↑ ↓": "Choose one of its stations",
    "S": "Stop there, or pass",
    "H": "Hold it there",
    "A": "Add a train like it",
    "Delete": "Remove it",
    "Ctrl Z, Ctrl Y": "Undo, redo",
    "+ - 0": "Zoom in, out, and to fit",
}


class TimeDistance(ui.element, component="time_distance.js"):
    """It emits `choose`, `edit`, `copy`, `hold`, and `step` for undo and redo."""

    def __init__(self) -> None:
        super().__init__()
        self.props.update(path=0, colouring="route")
