"""The line diagram. Its script draws what `work/line_view.py` lists."""

from collections.abc import Callable
from typing import Any

from nicegui import ui


class LineDiagram(ui.element, component="line_diagram.js"):
    def __init__(
        self, line: dict[str, Any], on_choose: Callable[[int], object] | None = None
    ) -> None:
        super().__init__()
        self.props.update(line=line, clickable=bool(on_choose))
        if on_choose:
            self.on("choose", lambda event: on_choose(int(event.args)))
