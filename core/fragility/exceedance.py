"""Exceedance probabilities under uncertain shaking: E[curve(IM)].

ln(IM) is normal about ln(median) with standard deviation σ; for MMI the intensity itself is normal.
Every case but one has a closed form, which stays exact across the jump at a no-damage limit.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, owens_t

from ..arrays import Floats, Ints
from ..shaking.measures import is_logarithmic
from .curves import Curve, LognormalCurve, TabulatedCurve

# A correction to a probability is skipped when its upper bound is below this.
_NEGLIGIBLE = 1e-9
_QUADRATURE_NODES = 96
_QUADRATURE_REACH = 7.0  # standard deviations


def exceedance(
    curves: Sequence[Curve], which: Ints, median: Floats, sigma: Floats, state_count: int
) -> Floats:
    """Return P(state ≥ k) for k = 1…`state_count`, shape (state_count, n).

    Site i has the curve `curves[which[i]]`, and shaking `median[i]` in the working unit with σ
    `sigma[i]`. States beyond a curve's last have probability zero. Curves may cross; see `uncrossed`.
    """
    is_stackable = np.array([isinstance(c, LognormalCurve) and is_logarithmic(c.measure) for c in curves])
    result = np.zeros((state_count, len(which)))
    stack = [c for c in curves if isinstance(c, LognormalCurve) and is_logarithmic(c.measure)]
    if stack:
        sites = slice(None) if is_stackable.all() else is_stackable[which]
        rows = (np.cumsum(is_stackable) - 1)[which[sites]]
        result[:, sites] = _lognormal(stack, rows, median[sites], sigma[sites], state_count)
    for index in np.flatnonzero(~is_stackable):
        curve, members = curves[index], which == index
        if isinstance(curve, TabulatedCurve):
            values = _tabulated(curve, median[members], sigma[members])
        else:
            values = _lognormal_on_intensity(curve, median[members], sigma[members])
        result[: curve.state_count, members] = values
    return np.clip(result, 0, 1, out=result)


def curve_values(curve: Curve, levels: Floats, sigma: float = 0.0) -> Floats:
    """Return one curve's exceedance at these levels, shape (states, levels)."""
    which, sigmas = np.zeros(len(levels), np.intp), np.full(len(levels), sigma)
    return uncrossed(exceedance([curve], which, levels, sigmas, curve.state_count))


def mixture_values(parts: Sequence[tuple[Curve, float]], levels: Floats, state_count: int) -> Floats:
    """Return the weighted mean of curves on one measure, shape (state_count, levels)."""
    total = np.zeros((state_count, len(levels)))
    for curve, weight in parts:
        total[: curve.state_count] += weight * curve_values(curve, levels)
    return total / sum(weight for _, weight in parts)


def uncrossed(probabilities: Floats) -> Floats:
    """Raise each state's exceedance, shape (states, n), to that of any severer state above it."""
    raised = probabilities.copy()
    for state in reversed(range(len(raised) - 1)):
        np.maximum(raised[state], raised[state + 1], out=raised[state])
    return raised


def _lognormal(
    curves: Sequence[LognormalCurve], which: Ints, median: Floats, sigma: Floats, state_count: int
) -> Floats:
    """Φ(ln(im / median) / √(β² + σ²)), corrected for limits and clamps."""
    ln_medians = np.full((state_count, len(curves)), np.inf)
    betas = np.ones((state_count, len(curves)))
    for index, curve in enumerate(curves):
        ln_medians[: curve.state_count, index] = np.log(curve.medians)
        betas[: curve.state_count, index] = curve.betas
    limit, lowest, highest = np.array([(c.no_damage_below, c.lowest, c.highest) for c in curves]).T
    is_bounded = bool((limit > 0).any() or (lowest > 0).any() or np.isfinite(highest).any())

    # Zero shaking stays zero under any σ, so it is exact as well.
    sigma = np.where(median > 0, sigma, 0.0)
    if is_bounded:
        clamped = np.clip(median, lowest[which], highest[which])
        is_harmless = (sigma == 0) & (clamped <= limit[which])
        median = np.where(sigma == 0, clamped, median)
    with np.errstate(divide="ignore"):
        ln_im = np.log(median)
    spread = np.sqrt(betas.take(which, axis=1) ** 2 + sigma**2)
    score = (ln_im - ln_medians.take(which, axis=1)) / spread
    result = ndtr(score)
    if not is_bounded:
        return result

    result[:, is_harmless] = 0
    start = np.maximum(limit, lowest)
    for bound, is_lower in ((start, True), (highest, False)):
        sites = np.flatnonzero((sigma > 0) & ((bound > 0) & np.isfinite(bound))[which])
        with np.errstate(divide="ignore", invalid="ignore"):
            ln_bound = np.log(bound)
            at_bound = ndtr((ln_bound - ln_medians) / betas)
        # The upper bound is the lower one seen in a mirror: both shaking and probability change sign.
        sign = 1.0 if is_lower else -1.0
        tail_score = sign * (ln_bound[which[sites]] - ln_im[sites]) / sigma[sites]
        tail = ndtr(tail_score)
        for state in range(state_count):
            most = at_bound[state] if is_lower else 1 - at_bound[state]
            held = np.where(lowest > limit, most, 0.0) if is_lower else most
            matters = most[which[sites]] * tail > _NEGLIGIBLE
            rows = sites[matters]
            joint = _bivariate_normal(
                sign * score[state, rows], tail_score[matters], -sigma[rows] / spread[state, rows]
            )
            # In the tail, replace the plain lognormal by the value at which the curve is held there.
            result[state, rows] += sign * (held[which[rows]] * tail[matters] - joint)
    return result


def _bivariate_normal(h: Floats, k: Floats, correlation: Floats) -> Floats:
    """Return P(X ≤ h, Y ≤ k) for standard normals, by Owen's (1956) T function."""
    # The formula divides by both bounds, and is continuous through zero.
    h, k = (np.clip(np.where(np.abs(bound) < 1e-12, 1e-12, bound), -40, 40) for bound in (h, k))
    root = np.sqrt(np.maximum(1 - correlation**2, 1e-300))
    return (
        (ndtr(h) + ndtr(k)) / 2
        - owens_t(h, (k - correlation * h) / (h * root))
        - owens_t(k, (h - correlation * k) / (k * root))
        - np.where(h * k < 0, 0.5, 0.0)
    )


def _tabulated(curve: TabulatedCurve, median: Floats, sigma: Floats) -> Floats:
    """The curve is a step at its limit plus a ramp from each level, and each has a known expectation."""
    limit, logarithmic = curve.no_damage_below, is_logarithmic(curve.measure)
    result = np.array(
        [np.interp(median, curve.levels, row) * (median >= limit) for row in curve.probabilities]
    )
    uncertain = (sigma > 0) & (median > 0)
    median, sigma = median[uncertain], sigma[uncertain]

    def beyond(level: float) -> tuple[Floats, Floats]:
        """Return P(IM ≥ level) and E[max(IM - level, 0)]."""
        if logarithmic:
            with np.errstate(divide="ignore"):
                score = np.log(median / level) / sigma
            chance = ndtr(score)
            return chance, median * np.exp(sigma**2 / 2) * ndtr(score + sigma) - level * chance
        score = (median - level) / sigma
        chance = ndtr(score)
        return chance, (median - level) * chance + sigma * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)

    knots = np.array([limit, *(level for level in curve.levels if level > limit)])
    heights = np.array([np.interp(knots, curve.levels, row) for row in curve.probabilities])
    slopes = np.diff(heights, axis=1) / np.diff(knots)
    chance, excess = beyond(limit)
    expected = np.outer(heights[:, 0], chance)
    for slope, end in zip(slopes.T, knots[1:]):
        next_excess = beyond(end)[1]
        expected += np.outer(slope, excess - next_excess)
        excess = next_excess
    result[:, uncertain] = expected
    return result


def _lognormal_on_intensity(curve: LognormalCurve, median: Floats, sigma: Floats) -> Floats:
    """A lognormal curve under a normal intensity has no closed form: Gauss-Legendre between its bounds."""
    ln_medians, betas = np.log(curve.medians)[:, None], np.array(curve.betas)[:, None]

    def value(intensity: Floats) -> Floats:
        clamped = np.clip(intensity, curve.lowest, curve.highest)
        with np.errstate(divide="ignore"):
            return ndtr((np.log(clamped) - ln_medians) / betas) * (clamped > curve.no_damage_below)

    result = value(median)
    uncertain = (sigma > 0) & (median > 0)
    median, sigma = median[uncertain], sigma[uncertain]
    low, high = (
        np.clip((bound - median) / sigma, -_QUADRATURE_REACH, _QUADRATURE_REACH)
        for bound in (max(curve.lowest, curve.no_damage_below), curve.highest)
    )
    expected = value(np.zeros(1)) * ndtr(low) + value(np.array([curve.highest])) * ndtr(-high)
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    for node, weight in zip(nodes, weights):
        score = (low + high) / 2 + (high - low) / 2 * node
        density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        expected += value(median + sigma * score) * density * weight * (high - low) / 2
    result[:, uncertain] = expected
    return result
