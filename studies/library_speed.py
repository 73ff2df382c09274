"""How fast is the fitted library, beside the E399 polynomial in NumPy?"""

import timeit

import numpy as np

import fekcal


def e399(a: np.ndarray) -> np.ndarray:
    return (2 + a) * (0.886 + 4.64 * a - 13.32 * a**2 + 14.72 * a**3 - 5.6 * a**4) / (1 - a) ** 1.5


def main() -> None:
    curve, alphas = fekcal.calibration("ct"), np.random.default_rng(0).uniform(0.2, 0.95, 1_000_000)
    ours, theirs = (
        min(timeit.repeat(f, number=1, repeat=9)) for f in (lambda: curve.value("KI", alphas), lambda: e399(alphas))
    )
    scalar = min(timeit.repeat(lambda: curve.value("KI", 0.5), number=10_000, repeat=5)) / 10_000
    print(f"a million crack lengths: {ours / theirs:.2f} times the E399 polynomial ({1e3 * ours:.0f} ms)")
    print(f"one scalar call: {1e6 * scalar:.1f} µs")


if __name__ == "__main__":
    main()
