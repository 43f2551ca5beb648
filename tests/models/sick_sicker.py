"""The Sick-Sicker model (Alarid-Escudero et al. 2019), for tests and benchmarks."""

import numpy as np

import hecore as he

STATES = ["H", "S1", "S2", "D"]
STRATEGIES = ["No treatment", "Treatment"]
# A Gompertz-Makeham curve for ages 25 to 100, standing in for a life table.
MORTALITY = 0.000725 + 0.0000259 * np.exp(0.0951 * np.arange(25, 101))
BASE = {
    "p_HS1": 0.15,
    "p_S1H": 0.5,
    "p_S1S2": 0.1078278,
    "hr_S1": 2.2970418,
    "hr_S2": 9.8870386,
    "c_H": 2000,
    "c_S1": 4000,
    "c_S2": 15_000,
    "c_Trt": 12_000,
    "u_H": 1,
    "u_S1": 0.75,
    "u_S2": 0.5,
    "u_Trt": 0.95,
}
# The first three only resemble the calibration posterior.
UNCERTAIN = {
    "p_S1S2": he.Beta.from_mean_sd(0.1075, 0.006),
    "hr_S1": he.Uniform(1, 4.5),
    "hr_S2": he.Gamma.from_mean_sd(9.6, 1.2),
    "p_HS1": he.Beta(30, 170),
    "p_S1H": he.Beta(60, 60),
    "c_H": he.Gamma(100, scale=20),
    "c_S1": he.Gamma(177.8, scale=22.5),
    "c_S2": he.Gamma(225, scale=66.7),
    "c_Trt": he.Gamma(73.5, scale=163.3),
    "u_H": he.TruncatedNormal(1, 0.01, high=1),
    "u_S1": he.TruncatedNormal(0.75, 0.02, high=1),
    "u_S2": he.TruncatedNormal(0.5, 0.03, high=1),
    "u_Trt": he.TruncatedNormal(0.95, 0.02, high=1),
}


def model(mortality=MORTALITY):
    """`mortality` holds the rates from age 25 on. Rows 0 to 75 all count, hence 76 cycles."""

    def arm(p, t, strategy):
        treated = strategy == "Treatment"
        rate = mortality[t]
        healthy, sick, sicker = np.exp(-rate), np.exp(-rate * p.hr_S1), np.exp(-rate * p.hr_S2)
        drug = p.c_Trt * treated
        return he.Arm(
            transitions={
                "H": {"S1": healthy * p.p_HS1, "D": 1 - healthy, "H": he.REST},
                "S1": {"H": sick * p.p_S1H, "S2": sick * p.p_S1S2, "D": 1 - sick, "S1": he.REST},
                "S2": {"S2": sicker, "D": he.REST},
                "D": {"D": 1},
            },
            cost={"H": p.c_H, "S1": p.c_S1 + drug, "S2": p.c_S2 + drug},
            effect={"H": p.u_H, "S1": p.u_Trt if treated else p.u_S1, "S2": p.u_S2},
        )

    return he.MarkovModel(
        arm,
        states=STATES,
        strategies=STRATEGIES,
        start={"H": 1},
        cycles=76,
        count="start",
        cost_discount=0.03,
        effect_discount=0.03,
        currency="$",
    )
