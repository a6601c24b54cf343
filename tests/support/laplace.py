"""An oracle for redundant modules that shares no method with xlrel.

The share of channels failed comes from inverting the Laplace transform of a sum of lognormals
along a path through the saddle point. Lots are integrated by SciPy's adaptive quadrature.
"""

import numpy as np
from scipy import integrate, optimize, special, stats


def _log_transform(s, sigma):
    """Return ln E exp(-s T), by the trapezoid rule on a line through the integrand's saddle."""
    s = np.asarray(s, complex)[..., None]
    w = special.lambertw(s * sigma**2)
    x = np.linspace(-13, 13, 521 if sigma > 1 else 105) * sigma
    x = x / np.maximum(1, np.sqrt(np.abs(1 + w)) / 1.5)
    terms = np.exp(-(x**2) / (2 * sigma**2) - w / sigma**2 * (np.expm1(x) - x))
    total = terms.sum(-1) * (x[..., 1] - x[..., 0]).real / (sigma * np.sqrt(2 * np.pi))
    return np.log(total) - (w[..., 0] ** 2 + 2 * w[..., 0]) / (2 * sigma**2)


def sum_cdf(t, m, sigma):
    """Return the chance that m lognormal lives of median 1 add up to less than t."""

    def log_integrand(s):
        return m * _log_transform(s, sigma) + s * t - np.log(s)

    saddle = np.exp(optimize.minimize_scalar(lambda u: log_integrand(np.exp(u)).real, (0, 1)).x)
    near = log_integrand(saddle * np.array([0.99, 1, 1.01])).real
    width = 0.01 * saddle / np.sqrt(near[0] - 2 * near[1] + near[2])
    u = np.arange(0, 60 * width + 10 / (sigma * np.sqrt(m)), 0.1 * width)
    # A narrow sum is nearly normal, and its transform dies fastest along a straight line.
    bend = 0.25 / saddle if sigma > 0.45 else 0
    s = saddle + 1j * u - bend * u**2
    # Stay where the transform's integral converges, and where the terms still matter.
    s, u = s[np.angle(s) < 2.4], u[np.angle(s) < 2.4]
    with np.errstate(all="ignore"):
        terms = np.exp(log_integrand(s)) * (1 + 2j * bend * u)
    ended = np.abs(terms) < 1e-14 * abs(terms[0])
    terms = terms[: ended.argmax()] if ended.any() else terms
    return (terms.real.sum() - terms[0].real / 2) * 0.1 * width / np.pi


def module_cdf(t, m, n, scheme, sigma_e, sigma_s):
    def first_of(share):
        return -np.expm1(n * np.log1p(-min(share, 1 - 1e-16)))

    def over_lots(share):
        sigma_v = np.sqrt(sigma_e**2 - sigma_s**2)

        def integrand(v):
            return stats.norm.pdf(v, scale=sigma_v) * share(channel(t * np.exp(-v)))

        # Beyond these the channel has surely failed, or surely not.
        surely, never = np.log(t / m) - 8.5 * sigma_s, np.log(t / m) + 10 * sigma_s / np.sqrt(m)
        edges = np.linspace(max(surely, -9.5 * sigma_v), min(never, 9.5 * sigma_v), 5)
        inner = integrate.quad(
            integrand, edges[0], edges[-1], points=edges[1:-1], epsabs=0, epsrel=1e-9
        )
        return stats.norm.cdf(edges[0], scale=sigma_v) + inner[0]

    def channel(time):
        return sum_cdf(time, m, sigma_s)

    if scheme == "A":
        return first_of(sum_cdf(t, m, sigma_e))
    return first_of(over_lots(float)) if scheme == "B" else over_lots(first_of)
