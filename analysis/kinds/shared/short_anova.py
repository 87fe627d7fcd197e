"""An analysis of variance as a paper prints it: a row for each effect, in the test that applies."""

from analysis.kinds.shared.tables import table
from analysis.kinds.shared.wording import TEST_NAMES, applied_f, term_name
from analysis.stats.anova import Anova
from analysis.stats.mixed import MixedModel
from analysis.text.tables import Table


def short_anova_table(name: str, subject: str, anova: Anova) -> Table:
    """Tabulate each effect that has a test, with its corrected degrees of freedom."""
    rows, tests = [], set()
    for term, effect in anova.items():
        if effect.test and (applied := applied_f(effect)):
            f, df1, df2 = applied
            row = [term_name(term), df1, df2, f, effect.p_applied, effect.partial_eta_sq]
            rows.append([*row, TEST_NAMES[effect.test]])
            tests.add(effect.test)
    caption = f"Repeated-measures ANOVA of {subject}."
    if tests - {"multivariate"}:
        caption += " Degrees of freedom and p are corrected for sphericity by the method named."
    if "multivariate" in tests:
        caption += " The multivariate test needs no correction; partial η² is the univariate one."
    columns = ["Effect", "df1", "df2", "F", "p", "Partial η²", "Method"]
    return table(f"{name}-short", caption, columns, rows)


def short_model_table(name: str, subject: str, model: MixedModel) -> Table:
    """Tabulate the test of the conditions that stands in for an ANOVA in an incomplete design."""
    method = "approximate" if model.approximate else "Satterthwaite's"
    return table(
        f"{name}-short",
        f"Test of {subject} in the mixed model, with {method} degrees of freedom.",
        ["Effect", "df1", "df2", "F", "p"],
        [["condition", model.df1, model.df2, model.F, model.p]],
    )
