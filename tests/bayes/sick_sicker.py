"""The Sick-Sicker calibration (Alarid-Escudero et al. 2019), for tests and benchmarks."""

import hecore as he
from tests.models.sick_sicker import BASE, MORTALITY, STATES, model

ROWS = [10, 20, 30]
PRIORS = {"p_S1S2": he.Uniform(0.01, 0.5), "hr_S1": he.Uniform(1, 4.5), "hr_S2": he.Uniform(5, 15)}
COUNTS = {
    "survival": ([489, 467, 380], [500, 500, 500]),
    "prevalence": ([162, 231, 193], [489, 467, 380]),
    "sicker": ([75, 147, 147], [162, 231, 193]),
}


def calibration(mortality=MORTALITY):
    cohort = model(mortality).replace(cycles=ROWS[-1])

    def predict(draws):
        trace = cohort.trace(draws, strategies=["No treatment"])
        sick, sicker, dead = (trace.occupancy("No treatment", x)[:, ROWS] for x in STATES[1:])
        return {
            "survival": 1 - dead,
            "prevalence": (sick + sicker) / (1 - dead),
            "sicker": sicker / (sick + sicker),
        }

    targets = {
        name: he.bayes.NormalTarget.from_counts(*counts, at=ROWS) for name, counts in COUNTS.items()
    }
    return he.bayes.Calibration(predict, priors=PRIORS, targets=targets, fixed=BASE)
