"""The last page, for each way in which a test can end."""

from urllib.parse import quote

from mushra.bodies import Json
from mushra.keys.flow import End, Ending
from mushra.languages import phrase
from mushra.steps import View
from mushra.study import Study

_EARLY_ENDS = {
    "declined": (
        phrase("Thank you"),
        phrase("You chose not to take part. You can close this page."),
    ),
    "headphones": (
        phrase("This test needs headphones"),
        phrase("The headphone check was not passed, so the test ends here. Thank you for trying."),
    ),
    "failed": (
        phrase("The test ends here"),
        phrase("Some of your answers did not pass this study's checks. Thank you for trying."),
    ),
    "full": (
        phrase("This study is full"),
        phrase("It has all the listeners it needs. Thank you for your interest."),
    ),
    "closed": (
        phrase("This study has closed"),
        phrase("The trials that you completed are saved. Thank you."),
    ),
}


# Whoever closed the page would lose their code, or never be sent back.
_BEFORE_A_CODE = {
    "finished": phrase("All your ratings are saved."),
    "declined": phrase("You chose not to take part."),
}


def ending(view: View, outcome: str, participant: str) -> Json:
    """The title, text, code and redirect. Only the study's own `end` is for those who finish."""
    study = view.study
    own: End | Ending = study.end
    title, text = study.end.title, study.end.text
    if outcome != "finished":
        early = {str(name): each for name, each in study.end.early.items()}
        # The headphone check is a check like any other, unless it has an ending of its own.
        own = early.get(outcome) or (outcome == "headphones" and early.get("failed")) or Ending()
        title, text = own.title or _EARLY_ENDS[outcome][0], own.text or _EARLY_ENDS[outcome][1]
    has_own_text = own.text is not None and "text" in own.model_fields_set
    if (own.code or own.redirect) and outcome in _BEFORE_A_CODE and not has_own_text:
        text = _unless_reworded(view, text, _BEFORE_A_CODE[outcome])
    redirect = own.redirect and own.redirect.replace("{participant}", quote(participant, safe=""))
    return {"title": title, "html": view.html(text), "code": own.code, "redirect": redirect}


def _unless_reworded(view: View, usual: str, shorter: str) -> str:
    """Return the `shorter` phrase, unless the study's `phrases` word only the `usual` one."""
    for worded in (view.study.phrases, view.language.translations):
        if not isinstance(worded, str) and usual in worded and shorter not in worded:
            return usual
    return shorter


def suits_a_shared_computer(study: Study) -> bool:
    """Say whether the pages offer to hand the computer on, as in a lab.

    Links of their own, a code and a redirect mark listeners who take part from afar.
    """
    if study.recruiting.access != "open" or study.recruiting.participant:
        return False
    endings: list[End | Ending] = [study.end, *study.end.early.values()]
    return not any(each.code or each.redirect for each in endings)


def offers_new_listener(study: Study, outcome: str) -> bool:
    """Say whether the last page does. Whoever was turned away must not simply start again."""
    return outcome in ("finished", "declined") and suits_a_shared_computer(study)
