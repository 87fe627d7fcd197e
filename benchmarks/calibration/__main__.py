"""Print how often intervals cover and tests err.

    python -m benchmarks.calibration [--draws 500] [--only WORD]

An interval should cover in 95% of the simulated studies, and a test should err in 5%.
"""

import argparse

from threadpoolctl import threadpool_limits

from benchmarks.calibration import claims, intervals, new_items, questions

SCENARIOS = [*new_items.SCENARIOS, *intervals.SCENARIOS, *claims.SCENARIOS, *questions.SCENARIOS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=500, help="simulated studies of each design")
    parser.add_argument("--only", default="", help="only the designs whose name has this word")
    options = parser.parse_args()
    error = (0.05 * 0.95 / options.draws) ** 0.5
    print(f"{options.draws:,} studies of each design, so a standard error of {error:.1%}.\n")
    print("| Design | Event | Rate |\n|---|---|--:|")
    with threadpool_limits(1):
        for scenario in SCENARIOS:
            if options.only.casefold() in scenario.design.casefold():
                for event, rate in scenario.rates(options.draws).items():
                    print(f"| {scenario.design} | {event} | {rate:.1%} |", flush=True)


if __name__ == "__main__":
    main()
