"""MUSHRA Lab: the study file, each listener's plan, storage, the web app and the command line."""

from mushra.shadowing import refuse_shadowed_packages

refuse_shadowed_packages()

from mushra import moves as moves  # noqa: E402  (it imports one of those packages)
