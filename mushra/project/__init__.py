"""A study's work folder and database, and which changes its ratings allow."""

from mushra.project.project import Progress, Project

__all__ = ["Progress", "Project"]
