"""The panel's page of open questions. A click on an answer keeps it, and checks again."""

from __future__ import annotations

from typing import Any

from . import corrections
from .controller import PanelController
from .widgets import box, button, label, long_button, page, row, scrolled


class QuestionsPage:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self.widget = scrolled(page())
        controller.changed.connect(self._show)

    def _show(self) -> None:
        result = self._controller.result
        boxes = [self._box(n, q) for n, q in enumerate(result["questions"] if result else (), 1)]
        # Later, since the click that led here is still being handled by one of its buttons.
        self.widget.takeWidget().deleteLater()
        none = label("No question is open." if result else "")
        self.widget.setWidget(page(*boxes or [none], None))

    def _box(self, number: int, question: dict[str, Any]) -> Any:
        items = [label(question["text"])]
        items += [self._answer(question, answer) for answer in question["answers"]]
        if parts := question["parts"]:
            show = button("Select its parts", lambda: self._controller.select_parts(parts))
            items.append(row(None, show))
        return box(f"Question {number}", *items)

    def _answer(self, question: dict[str, Any], answer: dict[str, Any]) -> Any:
        """An answer with no lines asks for a change of the design, which no click can make."""
        if not answer["lines"]:
            return label(answer["text"])
        correction = corrections.answer(question, answer)
        return long_button(answer["text"], lambda: self._controller.correct(lambda *_: correction))
