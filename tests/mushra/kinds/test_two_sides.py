import numpy as np
import pandas as pd

from mushra.kinds.two_sides import comparisons


def test_a_comparison_with_the_reference_keeps_the_other_versions_measures():
    conditions = ["reference", "opus", "mp3", "reference", "opus", "mp3"]
    rows = pd.DataFrame({"step_id": [1, 1, 2, 2, 3, 3], "position": [1, 2] * 3}).assign(
        condition=conditions,
        role=[name if name == "reference" else "system" for name in conditions],
        measure_x=[9.0, 1.0, 2.0, 9.0, 1.0, 2.0],
        scale="",
        sha256="",
        heard_seconds=1.0,
    )
    np.testing.assert_array_equal(comparisons(rows)["measure_x"], [1, 2, np.nan])
