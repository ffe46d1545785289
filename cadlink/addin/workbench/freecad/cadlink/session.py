"""One design that is being checked: what is sent to cadlink, and what came back."""

from __future__ import annotations

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from . import storage
from .animation import PartAnimator
from .assemblies import chosen_assembly
from .errors import WorkbenchError
from .process import CadlinkProcess
from .sketch_design import SketchDesign, is_sketch
from .solid_design import SolidDesign

#: Of the request, so that cadlink can tell an older workbench from its own.
VERSION = 2
REQUEST = "request.json"
#: Numbers this near are the same. Solving an assembly again changes less.
ROUNDING = 1e-7


class CheckSession:
    """`target` is a sketch or an assembly. With none, the only assembly, or else all solids."""

    def __init__(self, document: Any, target: Any = None) -> None:
        self.document = document
        target = chosen_assembly(document) if target is None else target
        self.target_name: str | None = target.Name if target is not None else None
        self.is_sketch = target is not None and is_sketch(target)
        self.design = self._read()
        self.folder = Path(tempfile.mkdtemp(prefix="cadlink-"))
        self.animator = PartAnimator({}, {})
        self._result: dict[str, Any] | None = None
        #: The request that was last sent, and the one that `result` is for.
        self._sent: dict[str, Any] = {}
        self._accepted: dict[str, Any] = {}

    @property
    def result(self) -> dict[str, Any]:
        """The last answer of `cadlink addin check`. Corrections name its links and joints."""
        if self._result is None:
            raise WorkbenchError("Check the design first.")
        return self._result

    @property
    def corrections(self) -> list[dict[str, Any]]:
        return storage.corrections(self.document, self.design.keys)

    def correct(self, correction: dict[str, Any], *, alone: bool = False) -> None:
        """It takes the place of any in its slot, and if `alone`, of all others of its kind."""
        same = "kind" if alone else "slot"
        others = [item for item in self.corrections if item[same] != correction[same]]
        self._keep([*others, correction], correction["text"])

    def withdraw(self, index: int) -> None:
        items = self.corrections
        self._keep(items, f"Take back {items.pop(index)['text']}")

    def refresh(self) -> None:
        """Put the parts back, and read the document as it now is."""
        self.animator.restore()
        self.design = self._read()

    def start_check(self) -> CadlinkProcess:
        self.animator.restore()
        self.animator, self._accepted = PartAnimator({}, {}), {}
        self._sent = self._request()
        named = {**self._sent, "version": VERSION, "name": self.design.label}
        (self.folder / REQUEST).write_text(json.dumps(named), "ascii")
        return self.start("addin", "check", REQUEST)

    def start_report(self) -> CadlinkProcess:
        """On the design as it was last checked."""
        return self.start("addin", "report", REQUEST)

    def accept(self, job: CadlinkProcess) -> None:
        """Take the result of `start_check`."""
        result = job.answer()
        if not _is_same(self._request(), self._sent):
            raise WorkbenchError("The design was changed during the check. Check it again.")
        self._result, self._accepted = result, self._sent
        if isinstance(self.design, SolidDesign):
            self.animator = PartAnimator(self.design.parts, result["links"], self.design.components)

    def is_current(self) -> bool:
        """Whether the design and its corrections are as they were checked."""
        try:
            return _is_same(self._request(), self._accepted)
        except WorkbenchError:
            return False

    def start(self, *arguments: object) -> CadlinkProcess:
        return CadlinkProcess(arguments, self.folder)

    def close(self) -> None:
        self.animator.restore()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _read(self) -> SolidDesign | SketchDesign:
        if self.target_name is None:
            return SolidDesign(self.document)
        target = self.document.getObject(self.target_name)
        if target is None:
            raise WorkbenchError(f"The {'sketch' if self.is_sketch else 'assembly'} was deleted.")
        return SketchDesign(target) if self.is_sketch else SolidDesign(self.document, target)

    def _keep(self, items: list[dict[str, Any]], step: str) -> None:
        # Else Undo would bring back a pose of the animation.
        self.animator.restore()
        self.document.openTransaction(step)
        storage.keep(self.document, self.design.keys[0], items)
        self.document.commitTransaction()

    def _request(self) -> dict[str, Any]:
        """The design as it now is, with its corrections."""
        self.refresh()
        return {**self.design.describe(), "corrections": self._located(self.corrections)}

    def _located(self, value: Any) -> Any:
        """With the place that each anchor now has."""
        if isinstance(value, list):
            return [self._located(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "local" in value:
            return self.design.located(value)
        return {key: self._located(item) for key, item in value.items()}


def _is_same(first: Any, second: Any) -> bool:
    """Whether two requests, or parts of them, differ by no more than rounding."""
    if first == second:
        return True
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_is_same(first[k], second[k]) for k in first)
    if isinstance(first, (list, tuple)) and isinstance(second, (list, tuple)):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if isinstance(first, str) and isinstance(second, str) and "\n" in first:
        # A shape in the kernel's own format: words and numbers.
        return _is_same(first.split(), second.split())
    try:
        return abs(float(first) - float(second)) < ROUNDING
    except (TypeError, ValueError):
        return False
