"""How many listeners and items a difference needs, from a pilot or else from real studies."""

from analysis.planning.basis import Basis, pilot_basis, published_basis
from analysis.planning.plan import Duration, Plan, make_plan

__all__ = ["Basis", "Duration", "Plan", "make_plan", "pilot_basis", "published_basis"]
