"""MUSHRA Lab: the study file, each listener's plan, storage, the web app and the command line."""

from mushra import moves as moves
