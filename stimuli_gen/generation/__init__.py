"""Writing a study's stimuli and their manifest. Every item takes one road:

1. `planning` gives it an `item_plan`, from its source (`file_items` or `pae_items`) and the
   `steps` of its conditions, without reading any samples.
2. `rendering` makes each condition, brings it into line (`line_up`) and measures it.
3. `item_files` turns that into bytes and records, and `folder` alone writes.

`run` puts these together, and `workers` shares the items among the cores. `inspection`,
`evaluation` and `inputs` follow the same road without writing stimuli.
"""

from stimuli_gen.generation.run import Generated, endangered, generate

__all__ = ["Generated", "endangered", "generate"]
