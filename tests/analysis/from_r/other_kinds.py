"""Writes the simulated answers that other_kinds.R reads.

python -m tests.analysis.from_r.other_kinds
"""

from pathlib import Path

from tests.analysis import synthetic

VALUES = {"a": -0.8, "b": -0.1, "c": 0.2, "d": 0.7}
TABLES = {
    "mos": synthetic.votes(
        {n: 3 + v for n, v in VALUES.items()}, share=0.4, repeats=2, by_item=0.3
    ),
    "bs1116": synthetic.impairments({"a": 2.6, "b": 0.9, "c": 0.3}, items=5, guessers=2),
    "abx": synthetic.abx({"a": 0.5, "b": 0.8}, listeners=6, repeats=6),
    "pairs": synthetic.paired(VALUES, items=2, share=0.7, ties=0.3, bias=0.3),
    "cmos": synthetic.graded(VALUES, items=2, share=0.7, bias=0.3),
}

if __name__ == "__main__":
    for test, table in TABLES.items():
        table.to_csv(Path(__file__).with_name(f"{test}.csv"), index=False, float_format="%g")
