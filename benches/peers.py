"""ratiocert beside PEPit and CVXPY, in one run. `make bench` installs them and calls this.

Our times are of the whole process: reading the input, solving, checking and writing certificates.
The peers' are of building and solving the model only, in a warm interpreter, with no certificate.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cvxpy
import numpy
from PEPit import PEP
from PEPit.functions import SmoothStronglyConvexFunction
from PEPit.operators import LipschitzOperator
from PEPit.primitive_steps import proximal_step

PROGRAM = sys.argv[1]


def timed(work, runs):
    """The median time of some runs, and the last result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def ours(*arguments):
    return json.loads(subprocess.run([PROGRAM, *map(str, arguments), "--json"], check=True, capture_output=True).stdout)


def pepit_worst_ratio(horizon, m=1, l=2, slope=1, delay=2, weight=0.5):
    problem = PEP()
    delta = problem.declare_function(LipschitzOperator, L=slope).gradient
    start = problem.set_initial_point()
    levels, comparator, cost, optimum = [start] * (delay + 1), start, 0, 0
    for _ in range(horizon):
        hitting = problem.declare_function(SmoothStronglyConvexFunction, mu=m, L=l)
        least = hitting(hitting.stationary_point())
        images = [delta(level) for level in levels]
        levels = [proximal_step(images[0], hitting, 1 / weight)[0]] + images[:-1]
        cost += hitting(levels[-1]) - least + (levels[-1] - images[-1]) ** 2 / 2
        moved = problem.set_initial_point()
        optimum += hitting(moved) - least + (moved - delta(comparator)) ** 2 / 2
        comparator = moved
    problem.set_initial_condition(optimum <= 1)
    problem.set_performance_metric(cost)
    return problem.solve(verbose=0, solver=cvxpy.CLARABEL)


def cvxpy_optimum(targets):
    actions = cvxpy.Variable(len(targets))
    cost = cvxpy.sum_squares(actions - targets) + cvxpy.sum_squares(cvxpy.diff(actions)) + actions[0] ** 2
    return cvxpy.Problem(cvxpy.Minimize(cost / 2)).solve(solver=cvxpy.CLARABEL)


def compare(task, own, key, peer_name, peer, peer_runs, tolerance):
    (own_time, output), (peer_time, value) = timed(own, 5), timed(peer, peer_runs)
    if abs(output[key]["approx"] / value - 1) > tolerance:
        sys.exit(f"{task}: we find {output[key]}, and {peer_name} finds {value}")
    print(f"| {task} | {own_time:.3f} s | {peer_name}, {peer_time:.2f} s | {peer_time / own_time:.1f} times |", flush=True)


def main(folder):
    print("| Task | ratiocert, certified | Peer, not certified | Lead |\n|---|---|---|---|")
    for horizon, runs in [(6, 3), (8, 1)]:
        flags = f"worst --m 1 --l 2 --lipschitz 1 --delay 2 --lambda 1/2 --horizon {horizon}".split()
        compare(f"Worst ratio, k = 2, T = {horizon}", lambda: ours(*flags, "--out", folder), "ratio",
                "PEPit", lambda: pepit_worst_ratio(horizon), runs, 1e-3)
    targets = numpy.random.default_rng(0).normal(size=100_000).round(6)
    numpy.savetxt(folder / "targets.csv", targets, fmt="%.6f", header="v")
    (folder / "model.json").write_text('{"delay": 3, "switching": {"linear": [[[1]]]}, "curvature": [[1]]}')
    flags = ["eval", folder / "model.json", "--lambda", "1/2", "--targets", folder / "targets.csv", "--out", folder]
    compare("Offline optimum, T = 100,000", lambda: ours(*flags), "optimal_cost",
            "CVXPY", lambda: cvxpy_optimum(targets), 5, 1e-7)


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
