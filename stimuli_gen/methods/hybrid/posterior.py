"""The mean of the source in one bin, given the mixture.

The source S is complex Gaussian with power v. So are the ambient channels, with power σ² each and
the correlation ρ·exp(jδ), where δ is unknown, uniform, and drawn anew in every bin. They are thus
uncorrelated whatever ρ is: independent at ρ = 0, and of equal magnitude as ρ nears 1.

Let M and D be the mixture along and across the primary's direction θ, ξ = v/σ², s = ρ·sin 2θ and
c = ρ·cos 2θ. For one δ the model is Gaussian, and its covariance has the determinant σ⁴·Δ:

    Δ = 1 − ρ² + ξ − ξ·s·cos δ
    Q·Δ·σ² = |M|² + (1 + ξ)·|D|² + [s·(|D|² − |M|²) − 2c·Re(M·D*)]·cos δ − 2ρ·Im(M·D*)·sin δ
    E[S | δ] = ξ/Δ · [(1 − s·cos δ)·M − (c·cos δ + jρ·sin δ)·D]

The mean weights these by their likelihoods exp(−Q)/Δ, over a few values of δ.
"""

import numpy as np

from stimuli_gen.methods.estimation import Field, power
from stimuli_gen.methods.neighbours import in_bins

PHASES = 8
# Few enough bins at a time for the arrays over all phases to stay in the cache.
BINS_AT_ONCE = 2**14

# With these floors on σ², absolute and relative to v, nothing overflows in single precision.
_SILENCE, _FAINTEST = 1e-20, 1e-9
_DELTAS = 2 * np.pi * (np.arange(PHASES) + 0.5) / PHASES
_HARMONICS = np.column_stack([np.ones(PHASES), np.cos(_DELTAS), np.sin(_DELTAS)]).astype(np.float32)


def posterior_source(
    along: np.ndarray,
    across: np.ndarray,
    g0: Field,
    g1: Field,
    source_power: np.ndarray,
    ambient_power: np.ndarray,
    equality: np.ndarray,
) -> np.ndarray:
    """E[S] as (frames, bins). The ambient power σ² and the equality ρ are (frames, bands)."""
    frames, bins = along.shape
    source = np.empty_like(along)
    step = -(-BINS_AT_ONCE // bins)
    for start in range(0, frames, step):
        part = slice(start, start + step)
        cosine, sine = (g[part] if np.ndim(g) else g for g in (g0, g1))
        rho, variance = in_bins(equality[part], bins), in_bins(ambient_power[part], bins)
        s, c = rho * (2 * cosine * sine), rho * (cosine**2 - sine**2)
        source[part] = _mean(along[part], across[part], source_power[part], variance, rho, s, c)
    return source


def _mean(
    m: np.ndarray,
    d: np.ndarray,
    v: np.ndarray,
    variance: np.ndarray,
    rho: np.ndarray,
    s: np.ndarray,
    c: np.ndarray,
) -> np.ndarray:
    precision = 1 / (variance + _FAINTEST * v + _SILENCE)
    xi, mm, dd, md = v * precision, power(m), power(d), 2 * m * d.conj()
    inverse = 1 / _at_each_phase(1 - rho**2 + xi, -xi * s)
    q = _at_each_phase(mm + (1 + xi) * dd, s * (dd - mm) - c * md.real, -rho * md.imag)
    q *= inverse
    q -= q.min(axis=0)
    q *= -precision.ravel()
    # The floor keeps unlikely phases from becoming slow subnormal numbers. A row is quicker than
    # a single number here.
    weights = np.exp(np.maximum(q, np.full(m.size, -30, q.dtype), out=q), out=q)
    weights *= inverse
    scale = xi.ravel() / weights.sum(axis=0)
    weights *= inverse
    plain, with_cos, with_sin = (_HARMONICS.T @ weights * scale).reshape(3, *m.shape)
    return (plain - s * with_cos) * m - (c * with_cos + 1j * (rho * with_sin)) * d


def _at_each_phase(*terms: np.ndarray) -> np.ndarray:
    """The sum of the terms times 1, cos δ and sin δ, as (phases, bins of all frames)."""
    return _HARMONICS[:, : len(terms)] @ np.reshape(terms, (len(terms), -1))
