"""Statistics as papers write them."""

from analysis.stats.anova import Effect
from analysis.stats.conventions import ALPHA
from analysis.stats.mixed import MixedModel
from analysis.stats.repeated_measures import Omnibus
from analysis.text.factors import MATERIAL, factor_label
from analysis.text.names import listing
from analysis.text.tables import decimals

TEST_NAMES = {
    "huynh-feldt": "Huynh-Feldt",
    "greenhouse-geisser": "Greenhouse-Geisser",
    "multivariate": "multivariate",
}
APPROXIMATION = (
    "As the design is too large for an exact fit, the model's variances were estimated by Monte "
    "Carlo REML, and its degrees of freedom from the average information."
)


def p_value(p: float) -> str:
    """Three places, and more where rounding would hide on which side of 0.05 it lies."""
    if p < 0.001:
        return "< 0.001"
    places = next((n for n in range(3, 8) if (round(p, n) < ALPHA) == (p < ALPHA)), 8)
    return f"{p:.{places}f}"


def p_is(p: float) -> str:
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def freedom(df: float) -> str:
    return f"{df:.1f}".removesuffix(".0")


def term_name(term: str) -> str:
    names = (name if name == MATERIAL else factor_label(name).name for name in term.split(":"))
    return " × ".join(names)


def applied_f(effect: Effect) -> tuple[float, float, float] | None:
    """F and its degrees of freedom in the test that applies."""
    if effect.test == "multivariate" and effect.multivariate:
        return effect.multivariate.F, effect.multivariate.df1, effect.multivariate.df2
    epsilon = effect.eps_hf if effect.test == "huynh-feldt" else effect.eps_gg
    if effect.F is None or effect.df1 is None or effect.df2 is None or epsilon is None:
        return None
    return effect.F, effect.df1 * epsilon, effect.df2 * epsilon


def f_is(f: float, df1: float, df2: float) -> str:
    return f"F({freedom(df1)}, {freedom(df2)}) = {decimals(2)(f)}"


def effect_statistics(effect: Effect) -> str:
    applied = applied_f(effect)
    if applied is None or effect.test is None or effect.p_applied is None:
        return effect.reason
    size = f"partial η² = {effect.partial_eta_sq:.2f}"
    return f"{TEST_NAMES[effect.test]} {f_is(*applied)}, {p_is(effect.p_applied)}, {size}"


def model_statistics(model: MixedModel) -> str | None:
    if model.F is None or model.df1 is None or model.df2 is None or model.p is None:
        return None
    name = "approximate mixed model" if model.approximate else "mixed model"
    return f"{name} {f_is(model.F, model.df1, model.df2)}, {p_is(model.p)}"


def model_variances(model: MixedModel) -> str:
    known = {term: value for term, value in model.variances.items() if value is not None}
    return listing(f"{term_name(term)} {variance:.3g}" for term, variance in known.items())


def omnibus_statistics(omnibus: Omnibus) -> str:
    """The test of the conditions, or the reason why there is none."""
    if (model := omnibus.mixed_model) is None:
        return effect_statistics(omnibus.anova["condition"])
    missing = f"the design is incomplete and no mixed model was fitted, as {model.reason}"
    return model_statistics(model) or missing


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
