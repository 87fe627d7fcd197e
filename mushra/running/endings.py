"""The last page, for each way in which a test can end."""

from urllib.parse import quote

from mushra.bodies import Json
from mushra.keys.flow import End, Ending
from mushra.languages import phrase
from mushra.steps import View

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
    redirect = own.redirect and own.redirect.replace("{participant}", quote(participant, safe=""))
    return {"title": title, "html": view.html(text), "code": own.code, "redirect": redirect}
