"""The author's claims: better than, no worse than, and equivalent to.

`matching` finds each claim's tasks and conditions, `verdicts` tests them, and `wording` tells it.
"""

from analysis.claims.matching import judge_claims
from analysis.claims.verdicts import Verdict

__all__ = ["Verdict", "judge_claims"]
