"""The origin-destination heat map: the paper's Figure 7."""

from collections.abc import Iterator
from math import ceil

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from turnback_service.report.page import canvas
from turnback_service.report.subject import Subject

_MOST_NAMED_ROWS = 62
_MOST_NAMED_COLUMNS = 32
_MOST_WITH_FIGURES = 12


def draw(subject: Subject) -> Iterator[Figure]:
    trips, count = np.array(subject.trips), len(subject.names)
    names = [canvas.label(name, subject.names) for name in subject.names]
    # Where columns are too narrow for names, they go by the numbers that the rows then show.
    numbered = count > _MOST_NAMED_COLUMNS
    rows = [f"{name} · {n}" for n, name in enumerate(names, 1)] if numbered else names
    columns = [str(n + 1) for n in range(count)] if numbered else names
    figure, (axes,) = canvas.panels(
        1,
        height=min(585, max(120, 24 * count), max(240, 9.4 * count)),
        left=canvas.text_width(rows) + 26,
        right=70,
        top=6,
        bottom=34 if numbered else 0.77 * canvas.text_width(names) + 32,
    )
    edges, scale = np.arange(count + 1) - 0.5, PowerNorm(0.5, 0, trips.max() or 1)
    shown = np.ma.masked_where(trips == 0, trips)
    cells = axes.pcolormesh(edges, edges, shown, cmap="YlGnBu", norm=scale, rasterized=True)
    row_step = ceil(count / _MOST_NAMED_ROWS)
    column_step = 5 * row_step if numbered else 1
    axes.set_yticks(range(0, count, row_step), rows[::row_step])
    ticks = range(column_step - 1, count, column_step)
    slant = {} if numbered else {"rotation": 50, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(ticks, [columns[tick] for tick in ticks], minor=False, **slant)
    axes.invert_yaxis()
    figure.supxlabel("Destination", y=0.008, size=canvas.FONT_SIZE, weight="bold")
    figure.supylabel("Origin", x=0.004, size=canvas.FONT_SIZE, weight="bold")
    if count <= _MOST_WITH_FIGURES:
        for origin, destination in np.argwhere(trips >= 0.5):
            value = trips[origin, destination]
            ink = "white" if scale(value) > 0.55 else canvas.INK
            axes.text(destination, origin, f"{value:,.0f}", c=ink, ha="center", va="center", size=7)
    bar = figure.colorbar(
        cells, cax=axes.inset_axes((1.03, 0, 0.025, 1)), label=f"Trips {subject.per}"
    )
    canvas.count_along(bar.ax.yaxis, 6)
    yield figure
