"""A measured head from a SOFA file (AES69), read with netCDF4 from the optional `sofa` extra."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy import fft

from stimuli_gen import limits
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.layouts import AZIMUTHS
from stimuli_gen.dsp.signals import resample
from stimuli_gen.errors import AudioFileError
from stimuli_gen.file_cache import file_hash

# Room for the ringing of a fractional delay or a change of rate.
_MARGIN_SECONDS = 0.001
_UPWARDS = np.array([[0.0], [0.0], [1.0]])
_USE_HRIRS = "Use one of the convention SimpleFreeFieldHRIR."


@dataclass(frozen=True, eq=False)
class MeasuredHead(Head):
    """The measurement nearest to each azimuth of the layouts, and by how many degrees it is off."""

    path: Path
    fingerprint: str
    rate: float
    responses: dict[int, np.ndarray]
    degrees_off: dict[int, float]
    is_tilted: bool

    def response(self, azimuth: int, rate: int) -> np.ndarray:
        return resample(self.responses[azimuth], self.rate, rate)


def read_sofa(path: str | Path) -> MeasuredHead:
    """Decode only the responses that loudspeakers need, as a file may have many thousands."""
    path = Path(path)
    try:
        import netCDF4  # noqa: F401
    except ImportError as error:
        raise AudioFileError(
            path,
            'is a SOFA file, which needs the sofa extra. Run pip install "mushra-lab[sofa]", '
            "or set `binaural: true` for the built-in head model.",
        ) from error
    try:
        sha256 = file_hash(path)
    except OSError as error:
        problem = f"cannot be read: {error.strerror}. Check its name and permissions."
        raise AudioFileError(path, problem) from error
    try:
        with _open(path) as sofa:
            return _head(path, sha256, sofa)
    except AudioFileError:
        raise
    except (OSError, RuntimeError, AttributeError, ValueError, IndexError) as error:
        raise AudioFileError(
            path, "is not a SOFA file, or is damaged or incomplete. Download or export it again."
        ) from error


def _open(path: Path) -> Any:
    from netCDF4 import Dataset

    name = str(path.absolute())  # which netCDF cannot take for a URL
    if name.isascii():
        return Dataset(name)
    # On Windows it misreads any other name, so it gets the content.
    return Dataset("head.sofa", memory=path.read_bytes())


def _head(path: Path, sha256: str, sofa: Any) -> MeasuredHead:
    if (kind := sofa.DataType) != "FIR":
        raise AudioFileError(path, f"holds data of the type {kind}, not FIR. {_USE_HRIRS}")
    count, ears, taps = sofa["Data.IR"].shape
    if ears != 2:
        raise AudioFileError(path, f"has {ears} receivers, not two ears. {_USE_HRIRS}")
    rate = float(_values(sofa["Data.SamplingRate"][:]).flat[0])
    if not limits.MIN_RATE <= rate <= 4 * limits.MAX_RATE:
        raise AudioFileError(path, f"states a rate of {rate:g} Hz. Correct Data.SamplingRate.")
    delays = np.broadcast_to(_values(sofa["Data.Delay"][:]), (count, 2))
    longest = taps + np.abs(delays).max()
    if not longest <= limits.MAX_RESPONSE_SECONDS * rate:
        limit = f"the limit is {limits.MAX_RESPONSE_SECONDS} s"
        raise AudioFileError(
            path, f"has responses of {longest / rate:.1f} s, and {limit}. Cut them."
        )

    margin = round(_MARGIN_SECONDS * rate)
    delays = delays - delays.min() + margin
    size = taps + math.ceil(delays.max()) + margin
    axes = _head_axes(sofa)
    azimuths, elevations, distances = _directions(sofa, axes, count)
    if np.isnan(azimuths).all():
        raise AudioFileError(
            path, "does not say which way the head faces. Correct ListenerView and ListenerUp."
        )
    responses, degrees_off = {}, {}
    for azimuth in AZIMUTHS:
        cosines = np.cos(elevations) * np.cos(azimuths - math.radians(azimuth))
        off = np.degrees(np.arccos(np.clip(cosines, -1, 1))).round(1)
        # Of several distances in one direction, the farthest is most like a loudspeaker's.
        nearest = int(np.lexsort((-distances, off))[0])
        response = _values(sofa["Data.IR"][nearest]).T
        if not (np.isfinite(response).all() and response.any() and np.isfinite(off[nearest])):
            problem = f"has a silent or incomplete measurement, number {nearest + 1}."
            raise AudioFileError(path, f"{problem} Use another file.")
        shift = np.exp(-2j * np.pi * fft.rfftfreq(size)[:, None] * delays[nearest])
        responses[azimuth] = fft.irfft(fft.rfft(response, size, axis=0) * shift, size, axis=0)
        degrees_off[azimuth] = float(off[nearest])
    is_tilted = not np.allclose(axes[2], _UPWARDS)
    return MeasuredHead(path, sha256, rate, responses, degrees_off, is_tilted)


def _directions(sofa: Any, axes: list[np.ndarray], count: int) -> list[np.ndarray]:
    """Each source's azimuth and elevation in radians and its distance, as the listener faces."""
    offset = _cartesian(sofa["SourcePosition"]) - _cartesian(sofa["ListenerPosition"])
    x, y, z = ((offset * axis).sum(axis=0) for axis in axes)
    found = (np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), np.sqrt(x**2 + y**2 + z**2))
    return [np.broadcast_to(each, count) for each in found]


def _head_axes(sofa: Any) -> list[np.ndarray]:
    """Return the unit vectors ahead of the head, to its left and above it, however it is tilted."""
    # The standard states the type of both on ListenerView.
    spherical = _is_spherical(sofa["ListenerView"])
    ahead, up = _coordinates(sofa["ListenerView"]), _UPWARDS
    if spherical:
        ahead = _unit_vectors(ahead)  # files often give a direction the radius 0
    if "ListenerUp" in sofa.variables:
        stated = _coordinates(sofa["ListenerUp"])
        # Beside a spherical view, files often keep the default (0, 0, 1), which is cartesian.
        if stated.any() and not (stated == _UPWARDS).all():
            up = _unit_vectors(stated) if spherical else stated
    left = np.cross(up, ahead, axis=0)
    with np.errstate(invalid="ignore"):
        ahead, left = (axis / np.linalg.norm(axis, axis=0) for axis in (ahead, left))
    return [ahead, left, np.cross(ahead, left, axis=0)]


def _cartesian(position: Any) -> np.ndarray:
    values = _coordinates(position)
    return values[2] * _unit_vectors(values) if _is_spherical(position) else values


def _coordinates(variable: Any) -> np.ndarray:
    """Return them as (3, measurements), or (3, 1) where all measurements share one."""
    return _values(variable[:]).reshape(-1, 3).T


def _is_spherical(variable: Any) -> bool:
    return getattr(variable, "Type", "cartesian").casefold() == "spherical"


def _unit_vectors(spherical: np.ndarray) -> np.ndarray:
    azimuth, elevation = np.radians(spherical[:2])
    flat = np.cos(elevation)
    return np.stack([flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)])


def _values(data: Any) -> np.ndarray:
    """netCDF masks what is missing."""
    return np.ma.filled(np.ma.asarray(data, float), np.nan)
