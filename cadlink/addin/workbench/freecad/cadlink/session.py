"""One design under study: what is sent to cadlink, and what came back."""

from __future__ import annotations

import hashlib
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from . import storage
from .animation import PartAnimator
from .errors import WorkbenchError
from .process import CadlinkProcess
from .sketch_design import SketchDesign
from .solid_design import SolidDesign


class CheckSession:
    def __init__(self, document: Any, sketch: Any = None) -> None:
        self.document = document
        self.sketch_name: str | None = sketch.Name if sketch is not None else None
        self.design = self._read()
        self.folder = Path(tempfile.mkdtemp(prefix="cadlink-"))
        self.animator = PartAnimator({}, {})
        self._result: dict[str, Any] | None = None
        self._sent = self._answered = ""

    @property
    def checked(self) -> bool:
        return self._result is not None

    @property
    def result(self) -> dict[str, Any]:
        """The answer of `cadlink addin check`."""
        if self._result is None:
            raise WorkbenchError("Check the design first.")
        return self._result

    @property
    def corrections(self) -> list[dict[str, Any]]:
        return storage.corrections(self.document, self.design.key)

    def correct(self, correction: dict[str, Any]) -> None:
        others = [item for item in self.corrections if item["slot"] != correction["slot"]]
        self._keep([*others, correction], correction["text"])

    def withdraw(self, index: int) -> None:
        items = self.corrections
        self._keep(items, f"Take back {items.pop(index)['text']}")

    def refresh(self) -> None:
        """Put the parts back, and read the document as it now is."""
        self.animator.restore()
        self.design = self._read()

    def start_check(self) -> CadlinkProcess:
        self._sent = self._write_request()
        return self.start("addin", "check", "request.json")

    def accept(self, job: CadlinkProcess) -> None:
        """Take the answer of `start_check`. After a refusal the earlier answer is gone."""
        self.animator.restore()
        self._result, self._answered, self.animator = None, "", PartAnimator({}, {})
        result = job.answer()
        if self._write_request() != self._sent:
            raise WorkbenchError("The design was changed during the check. Check it again.")
        self._result, self._answered = result, self._sent
        if isinstance(self.design, SolidDesign):
            self.animator = PartAnimator(self.design.parts, result["links"])

    def is_current(self) -> bool:
        """Whether the design and its corrections are as they were checked."""
        return self._write_request() == self._answered

    def start(self, *arguments: object) -> CadlinkProcess:
        return CadlinkProcess(arguments, self.folder)

    def close(self) -> None:
        self.animator.restore()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _read(self) -> SolidDesign | SketchDesign:
        if self.sketch_name is None:
            return SolidDesign(self.document)
        sketch = self.document.getObject(self.sketch_name)
        if sketch is None:
            raise WorkbenchError("The sketch has been deleted.")
        return SketchDesign(sketch)

    def _keep(self, items: list[dict[str, Any]], step: str) -> None:
        # Else Undo would bring back a pose of the animation.
        self.animator.restore()
        self.document.openTransaction(step)
        storage.keep(self.document, self.design.key, items)
        self.document.commitTransaction()

    def _write_request(self) -> str:
        """Write the design for cadlink, and return a fingerprint of it."""
        self.refresh()
        request = self.design.describe(self.folder)
        request.update(name=self.design.label, corrections=self._located(self.corrections))
        text = json.dumps(request)
        (self.folder / "request.json").write_text(text, "ascii")
        fingerprint = hashlib.sha256(text.encode())
        for part in request.get("parts", ()):
            fingerprint.update((self.folder / part["file"]).read_bytes())
        return fingerprint.hexdigest()

    def _located(self, value: Any) -> Any:
        """With the place that each anchor now has."""
        if isinstance(value, list):
            return [self._located(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "local" in value:
            return self.design.located(value)
        return {key: self._located(item) for key, item in value.items()}
