"""The findings in plain sentences.

Every sentence must be true of any data. In particular, a test that finds no difference is never
taken to show that there is none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from analysis.report.wording import effect_statistics, omnibus_statistics, p_is, percent, term_name
from analysis.results import MushraTask, PreferenceTask, Task
from analysis.screening import BY_EXPERIMENTER, FAILED, UNFINISHED
from analysis.stats.conventions import ROUNDING, significant
from analysis.stats.pairs import Pair
from analysis.text.names import count, listing, quoted
from analysis.text.tables import decimals

_SMALL_PANEL = 8
_KEEPING = {FAILED: "--no-screening", UNFINISHED: "--keep-unfinished"}


def findings(task: Task, *, simulated: bool) -> list[str]:
    sentences = [_panel(task, "simulated listener" if simulated else "listener")]
    if isinstance(task, MushraTask) and task.listeners:
        sentences += _mushra(task)
    if isinstance(task, PreferenceTask) and task.listeners:
        sentences += _preference(task)
    if task.n_listeners == 1:
        sentences.append("Intervals and tests are missing: they need at least two listeners.")
    elif 1 < task.n_listeners < _SMALL_PANEL:
        sentences.append(
            f"With {task.n_listeners} listeners, the tests can miss even large differences."
        )
    return sentences


def _panel(task: Task, noun: str) -> str:
    total = task.n_listeners + len(task.excluded)
    if total == 0:
        return "There are no ratings yet. Scores appear with one listener, and tests with two."
    why = listing(
        f"{n} {('was ' if n == 1 else 'were ') * (cause == BY_EXPERIMENTER)}{cause}"
        for cause, n in task.causes.most_common()
    )
    if not task.listeners:
        flags = listing(flag for cause, flag in _KEEPING.items() if cause in task.causes)
        whom = "the others" if BY_EXPERIMENTER in task.causes else "them"
        cure = f" To keep {whom}, run mushra analyze with {flags}." if flags else ""
        return f"No {noun} is left to analyse: {why}.{cure}"
    design = f"{count(len(task.rated), 'condition')} on {count(task.n_items, 'item')}"
    if not task.excluded:
        return f"The results cover {count(total, noun)} and {design}."
    return f"The results cover {task.n_listeners} of {count(total, noun)} ({why}) and {design}."


def _mushra(task: MushraTask) -> Iterator[str]:
    conditions = task.main.conditions
    kind = "systems" if set(conditions) <= set(task.roles.systems) else "conditions"
    if len(conditions) == 1:
        yield from _ranking(task, conditions, kind)
        return
    if task.n_listeners > 1:
        yield from _omnibus(task, kind)
    # A lone system is compared with the reference and anchors, not ranked among them.
    ranked = [name for name in conditions if name in task.roles.systems] or conditions
    yield from _ranking(task, ranked, kind)
    if task.n_listeners > 1:
        yield from _against_reference(task)
        yield from _interactions(task, kind)


def _omnibus(task: MushraTask, kind: str) -> Iterator[str]:
    subject, p = f"the {len(task.main.conditions)} {kind}", task.main.p
    statistics = omnibus_statistics(task.main)
    if p is None:
        yield f"There is no overall test of {subject}: {statistics}."
    elif significant(p):
        yield f"The scores of {subject} differ significantly ({statistics})."
    else:
        yield (
            f"No significant difference was found among {subject} ({statistics}). That does not "
            f"show that they are equal{_room(task)}."
        )
    if task.systems_only and significant(task.all_conditions.p) and not significant(p):
        yield (
            f"With {controls(task)} included, the conditions differ significantly "
            f"({omnibus_statistics(task.all_conditions)}); that is no evidence that the systems do."
        )


def controls(task: Task) -> str:
    """`the hidden reference and the anchors`, or as many of them as there are."""
    anchors = sum(name in task.rated for name in task.roles.anchors)
    parts = ["the hidden reference"] * (task.roles.reference in task.rated)
    return listing([*parts, *["the anchor" if anchors == 1 else "the anchors"] * bool(anchors)])


def _room(task: MushraTask) -> str:
    pairs = _pairs_among(task, task.main.conditions)
    ends = [abs(end) for p in pairs for end in (p.ci95_low, p.ci95_high) if end is not None]
    if len(ends) < 2 * len(pairs) or max(ends) > task.scale.high - task.scale.low:
        return ""
    return f": the 95% intervals allow differences of up to {_score(task, max(ends))} points"


def _score(task: MushraTask, value: float) -> str:
    return decimals(task.scale.places)(value)


def _ranking(task: MushraTask, names: Sequence[str], kind: str) -> Iterator[str]:
    means = {name: task.conditions[name].mean_of_listener_means or 0.0 for name in names}
    best = [name for name in names if means[name] > max(means.values()) - ROUNDING]
    top = _score(task, max(means.values()))
    if len(names) == 1:
        yield f"{quoted(names)} has a mean score of {top}{_interval(task, names[0])}."
        return
    if uneven := _uneven(task, names):
        yield (
            f"The {kind} were not all rated {uneven}, so their plain means do not compare. "
            "Each pair is compared on the items and listeners that it shares."
        )
        yield from _pair_count(task, names, list_them=True)
    elif len(best) > 1:
        yield f"{quoted(best)} share the highest mean score among the {kind}, {top}."
        yield from _pair_count(task, names, list_them=True)
    else:
        interval = _interval(task, best[0])
        yield f"Among the {kind}, {quoted(best)} has the highest mean score, {top}{interval}."
        if any(significant(pair.p_adjusted) for pair in _pairs_among(task, names)):
            yield from _against(task, best[0], [name for name in names if name != best[0]])
        if len(names) > 2 or not significant(task.pair(*names).p_adjusted):
            yield from _pair_count(task, names, list_them=False)


def _uneven(task: Task, names: Sequence[str]) -> str:
    """What the conditions do not all have in common, if anything."""
    rated = task.ratings[task.ratings["condition"].isin(names)]
    phrases = {"item": "on the same items", "listener": "by the same listeners"}
    return " or ".join(
        phrase
        for column, phrase in phrases.items()
        if (rated.groupby(column)["condition"].nunique() < len(names)).any()
    )


def _interval(task: MushraTask, name: str) -> str:
    low, high = task.conditions[name].ci95_low, task.conditions[name].ci95_high
    if low is None or high is None or high - low < ROUNDING:
        return ""
    return f" (95% interval {_score(task, low)} to {_score(task, high)})"


def _pairs_among(task: Task, names: Sequence[str]) -> list[Pair]:
    return [pair for pair in task.pairs if pair.a in names and pair.b in names]


def _verdicts(task: Task, name: str, others: Sequence[str]) -> dict[str, list[str]]:
    """The others by how `name` compares with them: above, below, open or untested."""
    verdicts: dict[str, list[str]] = {"above": [], "below": [], "open": [], "untested": []}
    for other in others:
        pair = task.pair(name, other)
        verdict = "untested" if pair.p_adjusted is None else "open"
        if significant(pair.p_adjusted):
            verdict = "above" if _winner_and_loser(pair)[0] == name else "below"
        verdicts[verdict].append(other)
    return verdicts


def _winner_and_loser(pair: Pair) -> tuple[str, str]:
    return (pair.a, pair.b) if (pair.mean_difference or 0) > 0 else (pair.b, pair.a)


def _against(task: Task, name: str, others: Sequence[str]) -> Iterator[str]:
    phrases = {
        "above": "is significantly above {}",
        "below": "is significantly below {}",
        "open": "shows no significant difference from {}",
        "untested": "cannot be tested against {}",
    }
    verdicts = _verdicts(task, name, others)
    parts = [phrases[key].format(quoted(names, 6)) for key, names in verdicts.items() if names]
    yield f"In paired tests with Hochberg's adjustment, “{name}” {'; it '.join(parts)}."


def _pair_count(task: Task, names: Sequence[str], *, list_them: bool) -> Iterator[str]:
    pairs = _pairs_among(task, names)
    tested = [pair for pair in pairs if pair.p_adjusted is not None]
    differing = [pair for pair in tested if significant(pair.p_adjusted)]
    if not tested:
        return
    scope = count(len(tested), "pair") + (" that could be tested" if tested != pairs else "")
    shown = listing(("“{}” is above “{}”".format(*_winner_and_loser(p)) for p in differing), 5)
    if len(pairs) == 1:
        yield from _against(task, pairs[0].a, [pairs[0].b])
    elif not differing:
        yield f"After adjustment, no significant difference was found among the {scope}."
    else:
        share = "all" if len(differing) == len(tested) > 1 else f"{len(differing)} of the"
        verb = "differs" if len(differing) == 1 else "differ"
        yield f"After adjustment, {share} {scope} {verb} significantly{f': {shown}' * list_them}."


def _against_reference(task: MushraTask) -> Iterator[str]:
    reference, rated = task.roles.reference, task.rated
    systems = [name for name in task.roles.systems if name in rated]
    if reference is None or reference not in rated or not systems:
        return
    verdicts = _verdicts(task, reference, systems)
    if verdicts["above"] == systems:
        who = quoted(systems) if len(systems) == 1 else "Every system"
        yield f"{who} is rated significantly below the hidden reference."
    elif verdicts["above"] and verdicts["untested"]:
        yield f"The hidden reference is rated significantly above {quoted(verdicts['above'])}."
    if verdicts["below"]:
        yield f"The hidden reference is rated significantly below {quoted(verdicts['below'])}."
    if verdicts["open"]:
        yield (
            f"No significant difference from the hidden reference was found for "
            f"{quoted(verdicts['open'])}, which is no proof of transparency."
        )
    untested: dict[str, list[str]] = defaultdict(list)
    for name in verdicts["untested"]:
        pair = task.pair(reference, name)
        tied = pair.sd_difference == 0 and abs(pair.mean_difference or 0) < ROUNDING
        untested["every listener gave them the same mean score" if tied else pair.reason] += [name]
    for reason, names in untested.items():
        yield f"{quoted(names)} cannot be tested against the hidden reference: {reason}."


def _interactions(task: MushraTask, kind: str) -> Iterator[str]:
    interaction = task.main.anova["condition:item"]
    if significant(interaction.p_applied):
        yield (
            f"The differences between the {kind} depend on the item "
            f"({effect_statistics(interaction)})."
        )
    effects = (task.factorial or {}).items()
    if found := [term_name(t) for t, e in effects if significant(e.p_applied)]:
        yield f"Significant in the factorial ANOVA: {listing(found, 15)}."


def _preference(task: PreferenceTask) -> Iterator[str]:
    if task.p_chance is not None:
        test = f"permutation test over listeners, {p_is(task.p_chance)}"
        if significant(task.p_chance):
            yield f"The choices differ significantly from chance ({test})."
        else:
            yield (
                f"The choices do not differ significantly from chance ({test}). That does not "
                "show that the versions are liked equally."
            )
    most = max(share.share for share in task.shares.values())
    best = [name for name, share in task.shares.items() if share.share > most - ROUNDING]
    if uneven := _uneven(task, task.rated):
        yield f"The versions were not all judged {uneven}, so their shares do not compare."
        yield from _pair_count(task, task.rated, list_them=True)
    elif len(best) > 1:
        yield f"{quoted(best)} share the lead, with {percent(most)} each."
    else:
        share = task.shares[best[0]]
        interval = ""
        if share.ci95_low is not None and share.ci95_high is not None:
            interval = f"95% interval {percent(share.ci95_low)} to {percent(share.ci95_high)}; "
        yield (
            f"{quoted(best)} has the largest share of choices, {percent(most)} "
            f"({interval}chance is {percent(share.chance)})."
        )
        if task.n_listeners > 1 and len(task.shares) > 1:
            yield from _against(task, best[0], [name for name in task.shares if name != best[0]])
    clear = {name: share for name, share in task.shares.items() if significant(share.p_adjusted)}
    if above := [name for name, share in clear.items() if share.share > share.chance]:
        yield f"Chosen significantly more often than by chance: {quoted(above)}."
    if below := [name for name in clear if name not in above]:
        yield f"Chosen significantly less often than by chance: {quoted(below)}."
