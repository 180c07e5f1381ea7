"""One plain sentence on the current step."""

from typing import Any

import ipywidgets as w

from lawmind_nb.drawing.markup import text
from lawmind_nb.drawing.narration import explain, insertion_text
from lawmind_nb.trace.timeline import Frame
from lawmind_nb.widgets.goals import goal_tag
from lawmind_nb.widgets.panel import Panel


class SentencePanel(Panel):
    name = "sentence"

    def build(self) -> list[Any]:
        self._sentence = w.HTML()
        return [self._sentence]

    def draw(self, frame: Frame) -> None:
        tag, sentence = "", explain(frame)
        if insertion := self.playback.preview:
            tag = "Preview"
            sentence = f"This member of the pool {insertion_text(insertion)}."
        elif self.playback.stride > 1:
            tag = "Skipping ahead"
        label = f'<b class="law-tag">{tag}</b> ' if tag else ""
        self._sentence.value = f'<div role="status">{goal_tag(frame)}{label}{text(sentence)}</div>'
