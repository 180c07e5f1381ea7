"""How the search ended: the card, plots with sliders, and the answer as text to copy."""

from dataclasses import replace
from html import escape
from typing import Any

import ipywidgets as w
import sympy as sp

from lawmind_nb.core.events import Stopped
from lawmind_nb.drawing.card import card_html
from lawmind_nb.drawing.latex import solution_latex
from lawmind_nb.drawing.markup import text
from lawmind_nb.drawing.scene import TERMS, Scene, Slider
from lawmind_nb.drawing.text import plain
from lawmind_nb.model import Problem
from lawmind_nb.result import Result
from lawmind_nb.trace.timeline import Frame
from lawmind_nb.widgets.formulas import formula
from lawmind_nb.widgets.panel import Panel
from lawmind_nb.widgets.parts import box, button, close_parts, counted, mark, note, styled

# The kernel cannot reach the clipboard, and a browser allows it only during a click. The text is
# read from the page, so none of it is ever part of the script.
_COPY = (
    "const t=this.nextElementSibling;t.select();document.execCommand('copy');this.focus();"
    "this.classList.add('law-copied');setTimeout(()=>this.classList.remove('law-copied'),1500)"
)
_INCHES = (3.6, 3.0)


class SolutionPanel(Panel):
    name = "solution"

    def build(self) -> list[Any]:
        self._shown: object = None
        self._scene: Scene | None = None
        self.sliders: dict[sp.Symbol, Any] = {}
        self._banner = styled(w.HTMLMath(), "banner")
        self._card = styled(w.HTMLMath(), "result")
        self._copies = styled(w.HTML(), "copies")
        self._next = button(
            "Next solution", self._search_on, "Search for the next distinct solution"
        )
        self._longer = button("Search for longer", self._search_longer, "With five times the time")
        self._figures = [styled(w.HTML(), "figure") for _ in range(3)]
        self._sliders = box("sliders")
        self._plots = box("plots", box("figures", *self._figures), self._sliders)
        answer = box("answer", self._card, box("actions", self._copies, self._next, self._longer))
        return [self._banner, box("columns", answer, self._plots)]

    def _search_on(self) -> None:
        trace = self.playback.trace
        self.playback.start(trace.problem, replace(trace.options, skip=trace.options.skip + 1))

    def _search_longer(self) -> None:
        trace = self.playback.trace
        self.playback.start(
            trace.problem, replace(trace.options, timeout=5 * trace.options.timeout)
        )

    def draw(self, frame: Frame) -> None:
        stopped = frame.event if isinstance(frame.event, Stopped) else None
        if stopped is self._shown and self._card.value:
            return
        self._shown, problem = stopped, frame.started.problem
        solved = stopped is not None and stopped.solution is not None
        mark(self._next, "hidden", not (stopped and solved and stopped.others_possible))
        mark(self._longer, "hidden", not (stopped and stopped.status == "timeout"))
        mark(self._banner, "hidden", not solved)
        mark(self._plots, "hidden", not solved)
        self._copies.value = _copies(Result(self.playback.trace)) if solved else ""
        self._banner.value = ""
        self._clear_plots()
        if stopped is None:
            self._card.value = note("The solution shows here when the search has ended.")
            return
        card = card_html(problem, stopped, self.playback.seconds, answer=False)
        if stopped.solution is None:
            self._card.value = card + note(_effort(frame))
            return
        stated = r",\quad ".join(solution_latex(problem, stopped.solution))
        self._banner.value = formula(stated, largest=1.9)
        self._card.value = card
        self._plot(problem, stopped)

    def _clear_plots(self) -> None:
        self._scene, self.sliders = None, {}
        old, self._sliders.children = self._sliders.children, ()
        for slider in old:
            close_parts(slider)
            slider.close()
        for figure in self._figures:
            figure.value = ""

    def _plot(self, problem: Problem, stopped: Stopped) -> None:
        try:
            self._scene = Scene.of(problem, stopped)
            self.sliders = {each.symbol: self._slider(each) for each in self._scene.sliders}
        except (ValueError, TypeError, ArithmeticError) as error:
            self._figures[0].value = _no_plot(error)
            return
        self._sliders.children = tuple(self.sliders.values())
        self._redraw()

    def _slider(self, slider: Slider) -> Any:
        made = w.FloatSlider(
            slider.value,
            min=slider.low,
            max=slider.high,
            step=slider.step,
            description="terms" if slider.symbol == TERMS else plain(slider.symbol),
            readout_format=".3g",
        )
        made.observe(lambda _: self._redraw(), "value")
        return made

    def _redraw(self) -> None:
        # Matplotlib takes a while to load, and is not needed until there is a solution.
        from lawmind_nb.widgets.plots import plots_html

        with self.playback.lock:
            if self._scene is None:
                return
            values = {symbol: slider.value for symbol, slider in self.sliders.items()}
            try:
                pictures = plots_html(self._scene, values, _INCHES)
            except (ValueError, TypeError, ArithmeticError) as error:
                pictures = [_no_plot(error)]
            for figure, picture in zip(self._figures, [*pictures, "", ""], strict=False):
                figure.value = picture


def _effort(frame: Frame) -> str:
    tried, lines = (
        counted(frame.counts.candidates, "candidate"),
        counted(frame.line_number, "start"),
    )
    pruned = f"the law ruled out {counted(frame.counts.pruned, 'choice')} and " * bool(
        frame.counts.pruned
    )
    return f"From {lines}, {pruned}the search tried {tried}. Go back to see how."


def _no_plot(error: Exception) -> str:
    return note(text(f"This solution cannot be plotted: {error}"))


def _copies(result: Result) -> str:
    forms = {"LaTeX": result.latex, "SymPy": str(result.expression)}
    return "".join(
        f'<button class="jupyter-button" onclick="{_COPY}">Copy {name}</button>'
        f'<textarea readonly tabindex="-1" aria-label="{name}">{escape(value)}</textarea>'
        for name, value in forms.items()
    )
