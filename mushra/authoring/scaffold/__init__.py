"""A first study file, written from the audio that a folder holds."""

from mushra.authoring.scaffold.starting import Started, start_study

__all__ = ["Started", "start_study"]
