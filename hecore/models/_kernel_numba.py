"""The cohort kernel in numba: one compiled loop for every model, cached on disk.

It releases the interpreter's lock, so the engine runs blocks of draws on ordinary threads.
numba's own `parallel=True` is avoided because its default thread pool aborts the process when
two notebooks call it at once. Innermost loops run over draws, which the compiler vectorises.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import carray, njit, types
from numba.extending import intrinsic

from hecore.inputs._checks import Floats
from hecore.models._chain import TOLERANCE
from hecore.models._kernel import Job, Result

# Columns taken through all the cycles together, few enough to stay in the fastest cache.
_STRIP = 256


def solve(job: Job) -> Result | None:
    chain, cycles = job.chain, len(job.shares)
    states, width = chain.start.shape
    # Arrays are read where they lie, by address, since a copy would cost as much as the loop.
    # `arrays` keeps them alive, and the layout has checked that each is (1 or cycles, 1 or width).
    given = [*chain.probabilities, *(term.weight for term in job.terms)]
    arrays = [None if value is None else np.ascontiguousarray(value) for value in given]
    places = [(0, 0, 0) if a is None else (a.ctypes.data, *a.shape) for a in arrays]
    result = Result(
        np.zeros((len(job.terms), width)),
        np.empty((cycles + 1 if job.keep_trace else 0, states, width)),
        np.empty((cycles if job.keep_flows else 0, len(chain.moves), width)),
    )
    possible = _advance(
        np.array(places, dtype=np.int64),
        np.array(chain.moves, dtype=np.int64),
        np.array([term[:3] for term in job.terms], dtype=np.int64).reshape(-1, 3),
        chain.start,
        job.shares,
        job.decay,
        job.lag,
        TOLERANCE,
        *result,
    )
    return result if possible else None


@intrinsic
def _floats_at(context: Any, address: Any) -> Any:
    pointer = types.CPointer(types.float64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(types.int64), generate


@njit(cache=True, nogil=True, inline="always")
def _read(places: Any, entry: int, cycle: int, low: int, width: int, spare: Floats) -> Floats:
    """An array's values in this cycle, for `width` columns from `low` on."""
    steps, columns = places[entry, 1], places[entry, 2]
    first: Any = _floats_at(places[entry, 0])  # type: ignore[call-arg]  # numba adds the context
    row = carray(first, (steps, columns))[cycle if steps > 1 else 0]
    if columns > 1:
        return row[low:]
    value = row[0]
    for b in range(width):
        spare[b] = value
    return spare


@njit(cache=True, nogil=True)
def _advance(
    places: Any,
    moves: Any,
    terms: Any,
    start: Floats,
    shares: Floats,
    decay: Floats,
    lag: Floats,
    tolerance: float,
    totals: Floats,
    trace: Floats,
    flows: Floats,
) -> bool:
    states, columns = start.shape
    now, later = np.empty((states, _STRIP)), np.empty((states, _STRIP))
    flow, discount = np.empty((len(moves), _STRIP)), np.empty((len(decay), _STRIP))
    left, ones, spare = np.ones(_STRIP), np.ones(_STRIP), np.empty(_STRIP)
    for low in range(0, columns, _STRIP):
        width = min(_STRIP, columns - low)
        _copy(start, low, now, 0, width)
        discount.fill(1.0)
        if len(trace):
            _copy(now, 0, trace[0], low, width)
        for cycle in range(len(shares)):
            for state in range(states):
                for b in range(width):
                    later[state, b] = 0.0
            faults = 0
            for move in range(len(moves)):
                people, arrived, moved = now[moves[move, 0]], later[moves[move, 1]], flow[move]
                # Comparisons are written so that NaN counts as a fault.
                if not places[move, 1]:  # a REST
                    for b in range(width):
                        faults += not left[b] >= -tolerance
                        step = people[b] * left[b]
                        moved[b] = step
                        arrived[b] += step
                        left[b] = 1.0
                    continue
                chance = _read(places, move, cycle, low, width, spare)
                for b in range(width):
                    value = chance[b]
                    faults += not value >= -tolerance
                    left[b] -= value
                    step = people[b] * value
                    moved[b] = step
                    arrived[b] += step
                if move + 1 == len(moves) or moves[move + 1, 0] != moves[move, 0]:
                    for b in range(width):
                        faults += not abs(left[b]) <= tolerance
                        left[b] = 1.0
            if faults:
                return False
            first, last = shares[cycle, 0], shares[cycle, 1]
            for term in range(len(terms)):
                rate, where, entry = terms[term, 0], terms[term, 1], len(moves) + term
                weight = (
                    _read(places, entry, cycle, low, width, spare) if places[entry, 1] else ones
                )
                total, worth = totals[term, low:], discount[rate]
                if terms[term, 2]:
                    moved, delay = flow[where], lag[rate, low:]
                    for b in range(width):
                        total[b] += weight[b] * worth[b] * delay[b] * moved[b]
                else:
                    before, after, fall = now[where], later[where], decay[rate, low:]
                    for b in range(width):
                        time = first * before[b] + last * fall[b] * after[b]
                        total[b] += weight[b] * worth[b] * time
            for rate in range(len(decay)):
                worth, fall = discount[rate], decay[rate, low:]
                for b in range(width):
                    worth[b] *= fall[b]
            if len(trace):
                _copy(later, 0, trace[cycle + 1], low, width)
            if len(flows):
                _copy(flow, 0, flows[cycle], low, width)
            now, later = later, now
    return True


@njit(cache=True, nogil=True)
def _copy(source: Floats, origin: int, target: Floats, arrival: int, width: int) -> None:
    # A slice assignment would add seconds to the first compilation.
    for row in range(len(source)):
        given, taken = source[row, origin:], target[row, arrival:]
        for b in range(width):
            taken[b] = given[b]
