"""The paper's mean field by its reduction to one equation, apart from all of crossreg.

With x = q_e E, y = q_r R and time in 1/m_e, it depends on s, rho = m_r/m_e, A = ψ_e a q_e/m_e and
B = ψ_r a q_r/m_r. Each u = (1 + x)/Z in (A^(−1/s), 1) is the interior fixed point of one B.
"""

import numpy as np
from scipy.integrate import solve_ivp


class MeanField:
    def __init__(self, p):
        self.s, self.rho = p["s"], p["m_r"] / p["m_e"]
        self.per_psi = np.array([p["q_r"] / p["m_r"], p["q_e"] / p["m_e"]]) * p["a"]

    def growth(self, x, y, a, b):
        z = 1 + x + y
        return (
            a / z * ((1 + x) / z) ** (self.s - 1) - 1,
            self.rho * (b / z * (1 - ((1 + y) / z) ** (self.s - 1)) - 1),
        )

    def branch(self, a, points=4000):
        """Along the interior fixed points at this A: x, y, B, the trace and the determinant."""
        least = a ** (-1 / self.s)
        u = least + (1 - least) / (1 + np.exp(np.linspace(-14, 14, points)))
        z = a * u ** (self.s - 1)
        x, y = z * u - 1, z * (1 - u)
        b = z / (1 - ((1 + y) / z) ** (self.s - 1))
        (xx, yx), (xy, yy) = (
            np.imag(self.growth(x + 1e-30j * i, y + 1e-30j * (1 - i), a, b)) * 1e30 for i in (1, 0)
        )
        return x, y, b, x * xx + y * yy, x * y * (xx * yy - xy * yx)

    def response_is_stable(self, a, b):
        return b * (1 / a - a**-self.s) < 1

    def phase(self, psi_r, psi_e):
        b, a = self.per_psi * [psi_r, psi_e]
        if a <= 1 or self.s == 1:
            return "0" if a <= 1 else "I"
        *_, along, trace, determinant = self.branch(a, 40_000)
        roots = np.flatnonzero(np.diff(along > b))
        tolerant = np.any((trace[roots] < 0) & (determinant[roots] > 0))
        return [["IV", "I"], ["II", "III"]][int(tolerant)][int(self.response_is_stable(a, b))]

    def phases(self, reach=1000):
        """Those that are at least 0.2% wide somewhere, and "repelling" if an interior point is."""
        found = {"0", "I"}
        for a in np.geomspace(1.02, reach, 300) if self.s > 1 else ():
            *_, b, trace, determinant = self.branch(a)
            responds, centre = self.response_is_stable(a, b), determinant > 0
            for phase, chosen in {
                "II": (trace < 0) & ~responds,
                "III": (trace < 0) & responds,
                "IV": (trace > 0) & ~responds,
                "repelling": trace > 0,
            }.items():
                inside = np.log(b[centre & chosen])
                if len(inside) and np.ptp(inside) > 2e-3:
                    found.add(phase)
        return found

    def has_ray_from_iii_to_i(self):
        """Whether the least B/A of phase III rises anywhere by 1%; a ray keeps B/A."""
        least = []
        for a in np.geomspace(1.02, 1000, 300) if self.s > 1 else ():
            *_, b, trace, determinant = self.branch(a)
            bistable = (trace < 0) & (determinant > 0) & self.response_is_stable(a, b)
            least += [b[bistable].min() / a] if bistable.any() else []
        return bool(np.any(np.array(least) > 1.01 * np.minimum.accumulate(least)))

    def has_cycle(self, a, b, x, y):
        """Whether the solution from beside the fixed point (x, y) keeps swinging."""
        end = 600 / min(self.rho, 1)
        path = solve_ivp(
            lambda t, logs: self.growth(*np.exp(logs), a, b),
            (0, end),
            np.log([1.25 * x, y]),
            method="LSODA",
            rtol=1e-9,
            t_eval=np.linspace(end / 2, end, 20_000),
        ).y[0]
        early, late = (np.ptp(half) for half in np.split(path, 2))
        return late > 0.05 and late > 0.9 * early

    def has_cycle_at(self, psi_r, psi_e):
        b, a = self.per_psi * [psi_r, psi_e]
        x, y, along, _, determinant = self.branch(a, 40_000)
        roots = [i for i in np.flatnonzero(np.diff(along > b)) if determinant[i] > 0]
        return bool(roots) and self.has_cycle(a, b, x[roots[0]], y[roots[0]])

    def has_cycle_beside_the_hopf_line(self):
        for a in (4, 8, 16, 40, 100, 300):
            x, y, b, trace, determinant = self.branch(a)
            repels = np.flatnonzero((trace > 0) & (determinant > 0))
            for fraction in (0.01, 0.05, 0.3) if len(repels) else ():
                wanted = b[repels].max() * (b[repels].min() / b[repels].max()) ** fraction
                i = repels[np.abs(b[repels] - wanted).argmin()]
                if self.has_cycle(a, b[i], x[i], y[i]):
                    return True
        return False
