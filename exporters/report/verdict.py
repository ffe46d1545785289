"""The head of the report: the verdict, the figures behind it, and what to change."""

from collections.abc import Iterator

from cadlink.exporters.report.markup import Content, Html, join, section, tag, with_unit
from cadlink.exporters.report.questions import findings_list, questions_form
from cadlink.exporters.report.wording import coded, safety, sentences
from cadlink.geometry.interference import InterferenceResult
from cadlink.solver.check import Check
from cadlink.solver.model import Finding, Mechanism
from cadlink.solver.motion import Motion
from cadlink.solver.stress import Stress
from cadlink.solver.wording import AMPLE_SAFETY

__all__ = ["NO_DRAG", "banner", "changes", "doubts", "facts"]

#: Drag below this share of the machine's own friction is not worth a figure.
NO_DRAG = 0.01


def banner(judged: Check | Stress | None) -> Html:
    """Return the banner with the standing and its reason."""
    if judged is None:
        text = (
            "The design was not checked, so this page does not say whether it will bind or break."
        )
        return tag("div.verdict", tag("strong", "No verdict"), tag("p", text))
    standing, reason = str(judged.verdict), judged.reason
    if isinstance(judged, Check):
        standing, reason = judged.standing, judged.headline
    elif judged.mechanism.questions:
        standing = "review"
    return tag(f"div.verdict.{standing}", tag("strong", standing), tag("p", coded(reason)))


def doubts(
    judged: Check | Stress | None,
    mechanism: Mechanism,
    interference: InterferenceResult | None = None,
    *,
    live: bool = False,
) -> Html:
    """The findings, a collision of real parts among them, and the open questions."""
    holder = judged if isinstance(judged, Check) else mechanism
    findings = list(holder.findings)
    real = [c for c in interference.collisions if not c.generated] if interference else []
    if interference and real:
        findings.append(Finding(interference.sentence(real[0]), real[0].parts))
    return join(findings_list(findings), questions_form(holder.questions, mechanism, live=live))


def facts(
    judged: Check | Stress | None,
    motion: Motion | None = None,
    interference: InterferenceResult | None = None,
) -> Html:
    """Return the tiles with the main numbers, such as mobility and safety factor."""
    found = [*_strength(judged), *_running(motion, interference)]
    tiles = join(tag("div", tag("dt", name), tag("dd", value)) for name, value in found)
    return tag("dl.facts", tiles) if tiles else tiles


def changes(judged: Check | Stress | None) -> Html:
    """Return the section "What to change", with the advice and the redesigns."""
    if judged is None:
        return Html()
    advice = judged.advice
    designs = [d.summary for d in judged.redesigns] if isinstance(judged, Check) else []
    content: list[Content] = []
    if advice and advice.sentences:
        heading = f"{advice.heading}, with the same joints"
        content += [tag("h3", heading), sentences(advice.sentences)]
    if designs and (content or judged.verdict == "fail"):
        binds = isinstance(judged, Check) and judged.redesigns[0].keeps_joints
        heading = "To stop the binding" if binds else "To remove the redundant constraints"
        listed = [tag("h3", heading + ", do one of these" * (len(designs) > 1)), sentences(designs)]
        content = [*listed, *content] if binds else [*content, *listed]
    elif designs:
        summary = tag("summary", "Optional: how to remove the redundant constraints")
        content += [
            tag("p", _no_change(judged)),
            tag("details", summary, sentences(designs)),
        ]
    if not content and judged.verdict == "pass":
        content.append(tag("p", _no_change(judged)))
    elif not content:
        text = (
            "No change of tolerance, clearance or joint type was found that makes the design pass."
        )
        content.append(tag("p", text))
    return section("What to change", content)


def _strength(judged: Check | Stress | None) -> Iterator[tuple[str, Content]]:
    if isinstance(judged, Check):
        yield "Mobility", str(judged.structure.mobility)
        count, within = (
            judged.structure.redundant_constraints,
            judged.structure.planar_redundant_constraints,
        )
        share = (
            tag("small", f" {within or 'none'} in the plane of motion")
            if count and within is not None
            else None
        )
        if inside := judged.structure.redundant_within_joints:
            yield (
                "Redundant constraints",
                [str(count + inside), tag("small", f" {inside} inside joints")],
            )
        else:
            yield "Redundant constraints", [str(count), share]
    peaks = judged.peaks if judged else None
    if peaks and peaks.safety is not None and peaks.safety <= AMPLE_SAFETY:
        body = max(peaks.bodies, key=lambda name: peaks.bodies[name].stress)
        stress = with_unit(peaks.bodies[body].stress, "MPa")
        yield "Worst stress", [stress, tag("small", f" in {body}")]
        yield "Safety factor", [safety(peaks.safety), tag("small", f" against {peaks.mode}")]
    if judged and (extra := judged.extra_effort) and extra.total > NO_DRAG * extra.own_friction:
        limit = (
            tag("small", f" limit {with_unit(extra.limit, extra.unit)}") if extra.limit else None
        )
        yield "Drag from errors", [with_unit(extra.total, extra.unit), limit]
    # A share of zero would reassure where the design fails by binding.
    if judged and (spread := judged.statistical) and spread.builds > 1 and spread.failing_share:
        yield "Random builds that yield or buckle", f"{spread.failing_share:.1%}"


def _no_change(judged: Check | Stress) -> str:
    if isinstance(judged, Check) and judged.basis and judged.basis.study.working:
        return "No change is needed for strength."
    return "The manufacturing errors need no change. Working loads were not checked."


def _running(
    motion: Motion | None, interference: InterferenceResult | None
) -> Iterator[tuple[str, Content]]:
    if motion and (angle := motion.transmission_angle).worst is not None:
        yield (
            "Transmission angle",
            [with_unit(angle.worst, "deg"), tag("small", f" worst, at {angle.joint}")],
        )
    if interference:
        count = len(interference.collisions)
        real = any(not collision.generated for collision in interference.collisions)
        note = tag("small", " between generated shapes") if count and not real else None
        if not count:
            note = tag("small", " in the working range")
        yield "Collisions", [tag("span.bad" if real else "span", str(count or "none")), note]
