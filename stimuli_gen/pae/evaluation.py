"""The documented place of `evaluate`, which makes its audio as `generation` does."""

from stimuli_gen.generation.evaluation import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]
