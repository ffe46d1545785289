"""Every analysis of one mechanism, each worked out once and only if it is read."""

from collections.abc import Callable, Collection
from contextlib import ExitStack
from functools import cached_property
from typing import Self, TypeVar

from cadlink.geometry.interference import InterferenceResult, find_interference
from cadlink.geometry.scene import Scene, scene_of, still_scene
from cadlink.solver.check import Check, analyse_check
from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import Motion, analyse_motion, motion_of
from cadlink.solver.motion.analysis import require_joints
from cadlink.solver.parallel import in_background
from cadlink.solver.results import Progress
from cadlink.solver.statics import Forces, Timeline, analyse_forces
from cadlink.solver.stress import Stress, TrialSettings, analyse_stress

__all__ = ["ANALYSES", "Study"]

T = TypeVar("T")

#: Files by name, assumptions and warnings.
_Drawings = tuple[dict[str, bytes], tuple[str, ...], tuple[str, ...]]

ANALYSES = ("check", "motion", "forces", "stress", "interference")


class Study:
    """The analyses of one mechanism, each calculated when it is first read.

    An analysis is None if it is not `wanted`, or does not apply; `skipped` then says why.

    Within a `with` block, the work on the solids goes on beside the other analyses.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        wanted: Collection[str],
        *,
        steps: int,
        duration: float | None,
        frames: int,
        progress: Progress | None,
    ) -> None:
        self.mechanism = mechanism
        self.skipped: dict[str, str] = {}
        self.progress = progress
        self._wanted, self._steps, self._duration, self._frames = wanted, steps, duration, frames
        self._background = ExitStack()
        self._interference: Callable[[], InterferenceResult] = self._find_interference
        self._drawings: Callable[[], _Drawings] = self._draw

    def __enter__(self) -> Self:
        start = self._background.enter_context
        # The scene is made first, so that all share its meshes.
        if "interference" in self._wanted and self.scene:
            self._interference = start(in_background(self._find_interference))
        if "drawings" in self._wanted and self.scene:
            self._drawings = start(in_background(self._draw))
        return self

    def __exit__(self, *_: object) -> None:
        self._background.close()

    @cached_property
    def motion(self) -> Motion | None:
        """Always found, since everything else rests on it."""
        try:
            return analyse_motion(self.mechanism, self._steps, self._duration)
        except AnalysisError as error:
            self.skipped["motion"] = _reason(error)
            return None

    @cached_property
    def check(self) -> Check | None:
        motion = self.motion
        # A verdict is on a whole cycle, however little of it is to be shown.
        if motion and motion.cycle and motion.time[-1] < motion.cycle:
            motion = None
        trial = TrialSettings(None, 0, self.progress)
        return self._attempt("check", lambda: analyse_check(self.mechanism, trial, None, motion))

    @cached_property
    def forces(self) -> Forces | None:
        return self._attempt("forces", lambda: analyse_forces(self._timeline))

    @cached_property
    def stress(self) -> Stress | None:
        def analyse() -> Stress:
            checked = self.check.basis if self.check else None
            stress = analyse_stress(self._timeline, TrialSettings(None, 0, self.progress), checked)
            # Its parts are worked out as they are read, and may be refused only then.
            for name in stress.json_properties:
                getattr(stress, name)
            return stress

        return self._attempt("stress", analyse)

    @cached_property
    def interference(self) -> InterferenceResult | None:
        return self._attempt("interference", self._interference)

    @cached_property
    def drawings(self) -> _Drawings:
        return self._drawings()

    @cached_property
    def scene(self) -> Scene:
        return scene_of(self.motion) if self.motion else still_scene(self.mechanism)

    @cached_property
    def frames(self) -> Scene:
        """The same solids at the fewer poses that are written as files."""
        if self.motion is None:
            return self.scene
        return scene_of(motion_of(self.motion.course, self._frames), self.scene.solids)

    @cached_property
    def _timeline(self) -> Timeline:
        require_joints(self.mechanism)
        return Timeline.of(self.motion) if self.motion else Timeline.drawn(self.mechanism)

    def _find_interference(self) -> InterferenceResult:
        if self.motion is None:
            raise AnalysisError("there is no motion")
        return find_interference(self.scene, self.progress)

    def _draw(self) -> _Drawings:
        from cadlink.exporters.drawings import drawings_of

        return drawings_of(self.scene, self.motion)

    def _attempt(self, name: str, analyse: Callable[[], T]) -> T | None:
        try:
            return analyse() if name in self._wanted else None
        except AnalysisError as error:
            self.skipped[name] = _reason(error)
            return None


def _reason(error: AnalysisError) -> str:
    return f"{error.place}: {error.cause}" if error.place else error.cause
