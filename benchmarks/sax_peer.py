"""Time one case in SAX's KLU back end, jitted and warm. Runs in SAX's own environment."""

import sys

import jax
import numpy as np

jax.config.update("jax_enable_x64", True)

import sax  # noqa: E402
from cases import CASES  # noqa: E402
from timing import best_time  # noqa: E402


def model(size):
    ports = {f"p{k}": k for k in range(size)}
    blank = np.ones((size, size), dtype=complex)
    return lambda s=blank: (s, ports)


def main(name, output):
    case = CASES[name]()
    *matrices, _ = map(jax.numpy.asarray, case.matrices())
    netlist = {
        "instances": {f"b{k}": f"m{size}" for k, size in enumerate(case.sizes)},
        "connections": {"b{},p{}".format(*a): "b{},p{}".format(*b) for a, b in case.wires},
        "ports": {f"e{k}": "b{},p{}".format(*port) for k, port in enumerate(case.ports)},
    }
    models = {f"m{size}": model(size) for size in set(case.sizes)}
    circuit, _ = sax.circuit(netlist, models, backend="klu", return_type="SDense")

    @jax.jit
    def solve(matrices):
        s, places = circuit(**{f"b{k}": {"s": s} for k, s in enumerate(matrices)})
        order = [places[f"e{k}"] for k in range(len(case.ports))]
        return s if order == sorted(order) else s[:, order][:, :, order]

    seconds, s = best_time(lambda: solve(matrices).block_until_ready())
    np.savez(output, seconds=seconds, s=np.asarray(s))


if __name__ == "__main__":
    main(*sys.argv[1:])
