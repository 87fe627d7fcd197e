"""Memory and time of `mushra extract --upmix` on up to an hour of stereo, beside ffmpeg's upmix.

Run as `python -m benchmarks.extraction_length` on Linux or macOS. It needs 5 GB of temporary
files, and leaves ffmpeg out where that is not installed.
"""

import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import click


def commands(source: Path, upmix: Path) -> dict[str, list[str]]:
    ours = [sys.executable, "-m", "mushra", "extract", str(source), f"--upmix={upmix}"]
    found = {"No `--method`": ours, "`--method apes`": [*ours, "--method=apes"]}
    if ffmpeg := shutil.which("ffmpeg"):
        options = ["-v", "error", "-nostdin", "-i", str(source), "-af", "surround"]
        found["ffmpeg `surround`"] = [ffmpeg, *options, "-c:a", "pcm_f32le", str(upmix)]
    return found


def write_input(path: Path, minutes: int, rate: int) -> None:
    """Runs in a process of its own, as a command's peak memory starts from its parent's."""
    import soundfile
    from scipy.signal import resample_poly

    from benchmarks.extraction_speed import hardest_mixture
    from benchmarks.recordings import RATE

    mixture = resample_poly(hardest_mixture(10), rate, RATE)
    with soundfile.SoundFile(path, "w", rate, 2) as file:
        for _ in range(6 * minutes):
            file.write(mixture / 10)


def cost(command: list[str]) -> tuple[float, float, float]:
    """The command's elapsed and processor seconds, and its peak resident megabytes."""
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = perf_counter()
    process = os.posix_spawn(command[0], command, os.environ, file_actions=quiet)
    _, status, usage = os.wait4(process, 0)
    if status:
        raise click.ClickException(f"{' '.join(command)} failed.")
    unit = 1 if sys.platform == "darwin" else 1024
    return perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


@click.command(help=__doc__)
@click.option("--minutes", type=click.IntRange(1, 60), multiple=True, default=(6, 60))
@click.option("--rate", type=click.IntRange(8000, 192_000), default=44_100, help="In Hz.")
def main(minutes: tuple[int, ...], rate: int) -> None:
    print("| Command | Minutes | Seconds | × real time | Processor seconds | Peak MB |")
    print("|---|---|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        source, upmix = Path(scratch, "mixture.wav"), Path(scratch, "upmix.wav")
        for length in minutes:
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_input, source, length, rate).result()
            for name, command in commands(source, upmix).items():
                seconds, busy, megabytes = cost(command)
                upmix.unlink()
                figures = (
                    f"{seconds:.1f} | {60 * length / seconds:.0f} | {busy:.1f} | {megabytes:.0f}"
                )
                print(f"| {name} | {length} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
