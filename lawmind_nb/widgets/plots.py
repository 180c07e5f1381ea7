"""The solution's figures as inline SVG, in the colours of whichever theme the page has."""

from io import StringIO

from matplotlib.figure import Figure

from lawmind_nb.drawing.plots import map_figure, profile_figure, spectrum_figure
from lawmind_nb.drawing.scene import Scene, Settings

# The kernel cannot know the theme, so the light palette is traded for the style sheet's colours.
_THEMED = {"#262626": "var(--law-ink)", "#0b62b0": "var(--law-blue)", "#c75b00": "var(--law-amber)"}


def plots_html(scene: Scene, values: Settings, size: tuple[float, float]) -> list[str]:
    """The profile, the map if there is a second variable, and the spectrum of a series."""
    figures = {"Plot of the solution over its data": profile_figure(scene, values, False, size)}
    if scene.along is not None:
        figures["Map of the solution"] = map_figure(scene, values, False, size)
    if scene.sums:
        figures["Spectrum of the series"] = spectrum_figure(scene, values, False, size)
    return [_inline(figure, label) for label, figure in figures.items()]


def _inline(figure: Figure, label: str) -> str:
    buffer = StringIO()
    figure.savefig(buffer, format="svg", transparent=True, metadata={"Date": None})
    svg = buffer.getvalue()
    for colour, themed in _THEMED.items():
        svg = svg.replace(colour, themed)
    # Matplotlib's own style sheet has the selector *, which would reach the whole page.
    svg = svg.replace("*{stroke-linejoin", ".law-figure *{stroke-linejoin")
    return f'<svg role="img" aria-label="{label}"{svg.partition("<svg")[2]}'
