"""All that can be said about a study before anyone is invited, found without writing anything."""

from mushra.authoring.checking.checkup import Checkup, check_study

__all__ = ["Checkup", "check_study"]
