"""Writing a study's stimuli and their manifest.

`planning` turns a design into an `item_plan` for each item, as `pae_items` or `file_items` has it.
`making` turns a plan into bytes, `workers` does that on all cores, and `folder` alone writes.
`run` puts these together.
"""

from stimuli_gen.generation.run import Generated, endangered, generate

__all__ = ["Generated", "endangered", "generate"]
