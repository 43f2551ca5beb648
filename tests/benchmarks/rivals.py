"""The Sick-Sicker PSA written twice more, each as well as its tool allows."""

import numpy as np
from heormodel.models import CohortSpec, MarkovModel
from heormodel.run import run_psa
from numba import njit

from tests.models.sick_sicker import BASE, MORTALITY, STATES, STRATEGIES


def _heormodel_arm(p, strategy):
    p, treated = p.to_dict(), strategy == "Treatment"
    healthy, sick, sicker = np.exp(-np.outer([1, p["hr_S1"], p["hr_S2"]], MORTALITY[:75]))
    matrix = np.zeros((75, 4, 4))
    matrix[:, 0, :2] = np.outer(healthy, [1 - p["p_HS1"], p["p_HS1"]])
    matrix[:, 1, :3] = np.outer(sick, [p["p_S1H"], 1 - p["p_S1H"] - p["p_S1S2"], p["p_S1S2"]])
    matrix[:, 2, 2] = sicker
    matrix[:, :, 3] = 1 - matrix.sum(axis=2)
    drug = p["c_Trt"] * treated
    cost = np.array([p["c_H"], p["c_S1"] + drug, p["c_S2"] + drug, 0])
    effect = np.array([p["u_H"], p["u_Trt" if treated else "u_S1"], p["u_S2"], 0])
    return CohortSpec(matrix, cost, effect)


def heormodel_psa(draws):
    model = MarkovModel(
        states=STATES,
        interventions=STRATEGIES,
        transitions_and_rewards=_heormodel_arm,
        n_cycles=75,
        cycle_correction="none",
    )
    return run_psa(model, draws.rename_axis("iteration"), sequential=True, progress=False).outcomes


def fused_psa(draws):
    """One thread, no checks, and one trace for both strategies: draws by costs, then effects."""
    return _fused(np.ascontiguousarray(draws[list(BASE)].to_numpy()), MORTALITY)


@njit(cache=True)
def _fused(draws, mortality):
    results = np.empty((len(draws), 4))
    survive = np.exp(-mortality)
    for i in range(len(draws)):
        fall, recover, worsen, hr1, hr2, c_h, c_1, c_2, c_trt, u_h, u_1, u_2, u_trt = draws[i]
        h, s1, s2, discount = 1.0, 0.0, 0.0, 1.0
        time_h = time_1 = time_2 = 0.0
        for t in range(len(mortality)):
            time_h += discount * h
            time_1 += discount * s1
            time_2 += discount * s2
            h, s1 = h * survive[t], s1 * np.exp(-mortality[t] * hr1)
            s2 = s2 * np.exp(-mortality[t] * hr2) + s1 * worsen
            h, s1 = h * (1 - fall) + s1 * recover, h * fall + s1 * (1 - recover - worsen)
            discount *= 1 / 1.03
        results[i, 0] = time_h * c_h + time_1 * c_1 + time_2 * c_2
        results[i, 1] = results[i, 0] + (time_1 + time_2) * c_trt
        results[i, 2] = time_h * u_h + time_1 * u_1 + time_2 * u_2
        results[i, 3] = time_h * u_h + time_1 * u_trt + time_2 * u_2
    return results
