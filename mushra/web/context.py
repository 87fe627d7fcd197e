"""The experiment that the current request is for."""

from flask import current_app

from mushra.running.experiment import Experiment


def current_experiment() -> Experiment:
    experiment: Experiment = current_app.extensions["experiment"]
    return experiment
