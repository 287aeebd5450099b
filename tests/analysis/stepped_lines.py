"""Stepped lines, and their step response from a bounce diagram."""

import numpy as np

import sfg
from sfg import blocks

NS = 1e-9


def line(z0, nanoseconds, **options):
    return blocks.Line(z0, degrees=360 * nanoseconds, f0=1e9, **options)


def stepped(impedances, nanoseconds, load=None):
    parts = [line(*section) for section in zip(impedances, nanoseconds, strict=True)]
    names = list("abcdefgh"[: len(parts)])
    if load is None:
        return sfg.cascade(*parts, names=names)
    return sfg.cascade(*parts, blocks.Load(z=load), names=[*names, "load"])


def bounces(impedances, load, ticks):
    """What returns at each tick, for sections that are all one tick long."""
    z = np.array([50, *impedances, load], dtype=float)
    gamma = np.diff(z) / (z[1:] + z[:-1])
    forward, backward, returned = np.zeros(len(gamma)), np.zeros(len(gamma)), []
    forward[0] = 1
    for _ in range(ticks):
        onward = (1 + gamma) * forward - gamma * backward
        back = gamma * forward + (1 - gamma) * backward
        returned.append(back[0])
        forward, backward = np.append(0, onward[:-1]), np.append(back[1:], 0)
    return np.array(returned)


def at(response, nanoseconds):
    return np.interp(np.multiply(nanoseconds, NS), response.t, response.values)
