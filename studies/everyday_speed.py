"""How quick are the command's start, the fitted library and the workers, and does memory stay flat?"""

import subprocess
import sys
from functools import partial

import numpy as np
import psutil
from common import QUICK, markdown, publish
from measuring import best_times

import fekcal


def python(words: str) -> None:
    subprocess.run([sys.executable, *words.split()], check=True, capture_output=True)


def e399(a: np.ndarray) -> np.ndarray:
    return (2 + a) * (0.886 + 4.64 * a - 13.32 * a**2 + 14.72 * a**3 - 5.6 * a**4) / (1 - a) ** 1.5


def start_up() -> list[list[str]]:
    commands = "--help", "list", "k ct --W 50mm --B 25mm --a 25mm --force 18.2kN"
    jobs = [partial(python, words) for words in ("-c __import__('numpy')", *(f"-m fekcal {c}" for c in commands))]
    numpy, *times = best_times(jobs, 15)
    return [
        [f"`fekcal {command[:6].removesuffix(' -')}`", f"{taken:.2f} s", f"{taken / numpy:.1f} times importing NumPy"]
        for command, taken in zip(commands, times)
    ]


def library() -> list[list[str]]:
    curve, alphas = fekcal.calibration("ct"), np.random.default_rng(0).uniform(0.2, 0.95, 1_000_000)
    jobs = [
        lambda: curve.value("KI", alphas),
        lambda: e399(alphas),
        lambda: [curve.value("KI", 0.5) for _ in range(1000)],
    ]
    ours, theirs, scalars = best_times(jobs, 9)
    return [
        [
            "a million crack lengths from the library",
            f"{1e3 * ours:.0f} ms",
            f"{ours / theirs:.1f} times E399's polynomial in NumPy",
        ],
        ["one crack length from the library", f"{1e3 * scalars:.1f} µs", ""],
    ]


def workers() -> list[list[str]]:
    sweep = "sweep ct --vary half_height=0.5:0.8:0.1 --alpha"
    commands = {
        "a sweep of 8 solves": f"{sweep} 0.4,0.6",
        "a sweep of 1,004 solves": f"{sweep} 0.3:0.8:0.002",
        "20 corner cracks at a hole": "solve hole-corner-crack --alpha 0.22:0.6:0.02",
    }
    rows = []
    for name, command in list(commands.items())[: 1 if QUICK else None]:
        jobs = [partial(python, f"-m fekcal {command} --no-cache {flags}") for flags in ("--workers 1", "")]
        one, usual = best_times(jobs, 2)
        rows.append([name, f"{usual:.1f} s", f"{one / usual:.2f} times as fast as `--workers 1`"])
    return rows


def memory() -> list[list[str]]:
    held, count = [], 3 if QUICK else 100
    for height in np.linspace(0.5, 0.8, 11):
        fekcal.sweep(fekcal.geometry("ct", half_height=height), np.linspace(0.3, 0.8, count), cache=False)
        held.append(psutil.Process().memory_info().rss)
    return [
        [
            f"memory after {10 * count:,} more solves",
            f"{held[-1] / 1e6:.0f} MB",
            f"{held[-1] / held[0]:.2f} times that after {count}",
        ]
    ]


if __name__ == "__main__":
    table = markdown(("job", "takes", "in the same run"), [*start_up(), *library(), *workers(), *memory()])
    publish("everyday", table, page="speed.md")
