"""The cohort kernel in numba: one compiled loop for every model, cached on disk.

It releases the interpreter's lock, so the engine runs blocks of draws on ordinary threads.
numba's own `parallel=True` is avoided because its default thread pool aborts the process when
two notebooks call it at once. Innermost loops run over draws, which the compiler vectorises.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

from hecore.inputs._checks import Floats
from hecore.models._chain import TOLERANCE
from hecore.models._kernel import Job, Result

_ZERO = np.zeros((1, 1))


def solve(job: Job) -> Result | None:
    chain, cycles = job.chain, len(job.shares)
    states, width = chain.start.shape
    # All values go into one pool; `places` says where each is and along which axes it varies.
    values = [_ZERO if given is None else given for given in chain.probabilities]
    values += [reward.value for reward in job.rewards]
    places, pieces, size = [], [], 0
    seen: dict[int, tuple[int, int, bool]] = {}
    for value in values:
        if id(value) not in seen:
            steps, columns = value.shape
            seen[id(value)] = size, columns * (steps > 1), columns > 1
            pieces.append(value.ravel())
            size += value.size
        places.append(seen[id(value)])
    moves = [
        (*move, given is None) for move, given in zip(chain.moves, chain.probabilities, strict=True)
    ]
    result = Result(
        np.zeros(job.decay.shape),
        np.empty((cycles + 1 if job.keep_trace else 0, states, width)),
        np.empty((cycles if job.keep_flows else 0, len(moves), width)),
    )
    possible = _advance(
        np.concatenate(pieces),
        np.array(places, dtype=np.int64),
        np.array(moves, dtype=np.int64),
        np.array([reward[:3] for reward in job.rewards], dtype=np.int64).reshape(-1, 3),
        chain.start,
        job.shares,
        job.decay,
        job.lag,
        TOLERANCE,
        *result,
    )
    return result if possible else None


@njit(cache=True, nogil=True, inline="always")
def _read(pool: Floats, places: Any, entry: int, cycle: int, spare: Floats) -> Floats:
    """One value for each column, in this cycle."""
    at = places[entry, 0] + cycle * places[entry, 1]
    if places[entry, 2]:
        return pool[at : at + len(spare)]
    value = pool[at]
    for b in range(len(spare)):
        spare[b] = value
    return spare


@njit(cache=True, nogil=True)
def _advance(
    pool: Floats,
    places: Any,
    moves: Any,
    rewards: Any,
    start: Floats,
    shares: Floats,
    decay: Floats,
    lag: Floats,
    tolerance: float,
    totals: Floats,
    trace: Floats,
    flows: Floats,
) -> bool:
    states, width = start.shape
    now, later = start.copy(), np.empty((states, width))
    flow = np.empty((len(moves), width))
    discount = np.ones(decay.shape)
    left, spare = np.ones(width), np.empty(width)
    if len(trace):
        _copy(now, trace[0])
    for cycle in range(len(shares)):
        for state in range(states):
            for b in range(width):
                later[state, b] = 0.0
        faults = 0
        for move in range(len(moves)):
            people, arrived, moved = now[moves[move, 0]], later[moves[move, 1]], flow[move]
            # Comparisons are written so that NaN counts as a fault.
            if moves[move, 2]:
                for b in range(width):
                    faults += not left[b] >= -tolerance
                    step = people[b] * left[b]
                    moved[b] = step
                    arrived[b] += step
                    left[b] = 1.0
                continue
            chance = _read(pool, places, move, cycle, spare)
            for b in range(width):
                faults += not chance[b] >= -tolerance
                left[b] -= chance[b]
                step = people[b] * chance[b]
                moved[b] = step
                arrived[b] += step
            if move + 1 == len(moves) or moves[move + 1, 0] != moves[move, 0]:
                for b in range(width):
                    faults += not abs(left[b]) <= tolerance
                    left[b] = 1.0
        if faults:
            return False
        first, last = shares[cycle, 0], shares[cycle, 1]
        for reward in range(len(rewards)):
            outcome, where = rewards[reward, 0], rewards[reward, 1]
            value = _read(pool, places, len(moves) + reward, cycle, spare)
            total, worth = totals[outcome], discount[outcome]
            if rewards[reward, 2]:
                moved, delay = flow[where], lag[outcome]
                for b in range(width):
                    total[b] += value[b] * worth[b] * delay[b] * moved[b]
            else:
                before, after, fall = now[where], later[where], decay[outcome]
                for b in range(width):
                    total[b] += (
                        value[b] * worth[b] * (first * before[b] + last * fall[b] * after[b])
                    )
        for outcome in range(len(decay)):
            for b in range(width):
                discount[outcome, b] *= decay[outcome, b]
        if len(trace):
            _copy(later, trace[cycle + 1])
        if len(flows):
            _copy(flow, flows[cycle])
        now, later = later, now
    return True


@njit(cache=True, nogil=True)
def _copy(source: Floats, target: Floats) -> None:
    # A slice assignment would add seconds to the first compilation.
    for row in range(source.shape[0]):
        for b in range(source.shape[1]):
            target[row, b] = source[row, b]
