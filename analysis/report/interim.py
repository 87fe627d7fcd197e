"""Marking a report on a study that is still short of its planned listeners."""

from analysis.report.content import Content


def is_interim(results: Content) -> bool:
    """Listeners who finished count even if they are left out, as a plan is one of recruiting."""
    return results.n_finished < (results.study.plan.listeners or 0)


def interim_notice(results: Content) -> str:
    """Return the warning for the top of a report, or nothing if the panel is complete."""
    if not is_interim(results):
        return ""
    verb = "has" if results.n_finished == 1 else "have"
    return (
        f"{_progress(results)} {verb} finished. Stopping as soon as a result is significant gives "
        "far more than 5% false positives."
    )


def interim_sentence(results: Content) -> str:
    """Return what the method paragraph says of the planned listeners, if anything."""
    planned = results.study.plan.listeners
    if is_interim(results):
        return f"This is an interim analysis, made when {_progress(results)} had finished."
    return f"The planned number of listeners was {planned}." if planned else ""


def _progress(results: Content) -> str:
    return f"{results.n_finished} of the {results.study.plan.listeners} planned listeners"
