"""The study file: reading it, what it may say, and what is wrong with it."""

from mushra.keys.problems import Problem, StudyError
from mushra.study.loading import StudyFile, load_study, read_study
from mushra.study.model import Study

__all__ = ["Problem", "Study", "StudyError", "StudyFile", "load_study", "read_study"]
