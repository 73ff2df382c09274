"""How long does one C(T) crack length take at each tolerance, with every quantity and its error?"""

import statistics
import time

import fekcal

ALPHAS = 0.2, 0.35, 0.5, 0.65, 0.8


def seconds(alpha: float, tol: float) -> float:
    start = time.perf_counter()
    fekcal.solve("ct", alpha, tol=tol)
    return time.perf_counter() - start


def main() -> None:
    seconds(0.5, 1e-4)  # imports
    times = {tol: statistics.median(seconds(a, tol) for a in ALPHAS * 3) for tol in (1e-2, 1e-4, 1e-5, 1e-6)}
    print("| tolerance | seconds | against the default |\n|---|---|---|")
    for tol, taken in times.items():
        print(f"| {tol:.0e} | {taken:.3f} | {taken / times[1e-4]:.1f} |")


if __name__ == "__main__":
    main()
