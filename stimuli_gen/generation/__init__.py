"""Writing a study's stimuli and their manifest.

`planning` turns a design into an `item_plan` for each item, as `pae_items` or `file_items` has it.
`item_files` turns a plan into bytes, `workers` does that on all cores, and `folder` alone writes.
`run` puts these together. `recordings` and `known_items` spare them what was measured before.
"""

from stimuli_gen.generation.run import Generated, endangered, generate

__all__ = ["Generated", "endangered", "generate"]
