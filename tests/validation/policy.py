"""Kere and Huang's case as an event simulation, which shares no code with the decision tree."""

import math

import numpy as np

LIFE, RATE, PRICES = 20, 0.02, np.array([0.0177, 0.243, 25.0])


class Pipes:
    """A pool of pipes from their Table 2, each with its own growth and time of failure."""

    def __init__(self, count, cycles_per_year=1e6, seed=1):
        self.rng = rng = np.random.default_rng(seed)

        def lognormal(mean, cov):
            return mean * rng.lognormal(0, math.log1p(cov**2) ** 0.5, count) / (1 + cov**2) ** 0.5

        means, sds = (508, 5.7, 433, 618, 335.49, 5.6), (25.4, 0.285, 12.99, 18.54, 16.77, 0.28)
        d, t, sy, su, k, p = (rng.normal(m, s, count) for m, s in zip(means, sds, strict=True))
        error, flow, ceq = rng.lognormal(0, 0.15, count), sy + 68.95, math.pi / 4 * 5
        z = (2 * ceq) ** 2 / (d * t)
        folias = np.sqrt(1 + 0.6275 * z - 0.003375 * z**2)
        x = math.pi * k**2 / (8 * ceq / 1000 * flow**2)

        def holds(a):
            area, s, r = math.pi / 4 * a / t, d / t, su / sy
            alpha = 1.96 - 0.02 * s - 0.701 * r + 0.019 * s * r - 0.007 * s * (a / t + a / 5)
            angles = np.arccos(np.exp(-x)) / np.arccos(np.exp(-x / (1 - a / t)))
            return error * alpha * 2 * t * flow / d * (1 - area) / (1 - area / folias) * angles > p

        low, high = np.full(count, 0.5), t.copy()
        for _ in range(16):
            middle = (low + high) / 2
            ok = holds(middle)
            low, high = np.where(ok, middle, low), np.where(ok, high, middle)
        # Eq. 15 and 16 with m = 3, in N and mm.
        constant = 2.17e-13 * cycles_per_year * math.gamma(1 + 3 / 0.53) * math.pi**1.5 / 2
        self.speed = constant * lognormal(1, 0.18) * lognormal(6.8, 0.2) ** 3
        self.wall, self.fails_after = t, (0.5**-0.5 - low**-0.5) / self.speed

    def costs(self, interval, threshold_pct, lives, detected_pct=None, reading_sd_pct=0.0):
        """The mean cost of inspection, repair and failure, and the total's standard error."""
        rng, spent = self.rng, np.zeros((3, lives))
        who, pipe = np.arange(lives), np.arange(lives) % len(self.wall)
        laid, age = np.zeros(lives), np.zeros(lives)
        while len(who):
            fails = self.fails_after[pipe] <= age + interval
            age = np.where(fails, self.fails_after[pipe], age + interval)
            now = laid + age
            going = now < LIFE - 1e-9
            who, pipe, laid, age, now, fails = (
                v[going] for v in (who, pipe, laid, age, now, fails)
            )
            pct = 100 / (0.5**-0.5 - self.speed[pipe] * age) ** 2 / self.wall[pipe]
            read = pct + rng.normal(0, reading_sd_pct, len(who)) if reading_sd_pct else pct
            repaired = ~fails & (read >= threshold_pct)
            if detected_pct:
                repaired &= rng.random(len(who)) > np.exp(math.log(0.1) * pct / detected_pct)
            worth = np.exp(-math.log1p(RATE) * now)
            for part, happens in enumerate((~fails, repaired, fails)):
                spent[part, who] += PRICES[part] * happens * worth
            new = fails | repaired
            pipe[new] = rng.integers(len(self.wall), size=new.sum())
            laid[new], age[new] = now[new], 0.0
        return spent.mean(axis=1), spent.sum(axis=0).std() / math.sqrt(lives)
