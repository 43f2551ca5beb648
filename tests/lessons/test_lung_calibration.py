"""The lung lesson against Kvizhinadze et al. (2012), closed forms and a separate integration."""

import numpy as np
import pytest
from pytest import approx

import hecore as he
from tests.lessons.harness import functions, run

N = functions("lung_calibration")
COLUMNS = ["mean", "sd", "2.5%", "median", "97.5%"]
DISCRETE = {
    "p": [0.00114219, 0.0000440521, 0.00105772, 0.00114154, 0.00123038],
    "q": [0.00403834, 0.000193101, 0.00367563, 0.00403283, 0.00443239],
}
SIMPLE = [
    [0.349083, 0.0153567, 0.319636, 0.348856, 0.379823],
    [0.211388, 0.00794243, 0.196107, 0.211288, 0.227237],
    [0.705418, 0.0108261, 0.683983, 0.705495, 0.726413],
    [0.809486, 0.00642746, 0.796732, 0.809541, 0.821925],
    [0.971443, 0.00123813, 0.968966, 0.971460, 0.973819],
    [0.982608, 0.000647741, 0.981316, 0.982616, 0.983855],
]
PUBLISHED = [
    [0.349, 0.0154, 0.319, 0.348, 0.380],
    [0.211, 0.00788, 0.196, 0.211, 0.227],
    [0.706, 0.0109, 0.684, 0.706, 0.727],
    [0.810, 0.00638, 0.797, 0.810, 0.822],
    [0.972, 0.00125, 0.969, 0.972, 0.974],
    [0.983, 0.000643, 0.981, 0.983, 0.984],
]
SIMPLE_BEST = (0.3484008075, 0.2110883918)


@pytest.fixture(scope="module")
def lesson():
    return run("lung_calibration")


def check_discrete(table):
    for name, expected in DISCRETE.items():
        error = np.abs(table.loc[name, COLUMNS].to_numpy(float) / expected - 1)
        assert (error <= [0.015, 0.15, 0.03, 0.015, 0.03]).all()


def check_rates(row, expected):
    error = np.abs(np.asarray(row, float) - expected) / expected[1]
    assert (error <= [0.1, 0.07, 0.25, 0.25, 0.25]).all()


@pytest.mark.parametrize(("p", "q"), [(0.001, 0.0047), (0.02, 0.02), (0.3, 0.1)])
def test_the_formula_is_the_cohort_trace(p, q):
    moves = {
        "Stable": {"Progressed": p, "Stable": he.REST},
        "Progressed": {"Dead": q, "Progressed": he.REST},
        "Dead": {"Dead": 1},
    }
    model = he.MarkovModel(
        lambda *_: he.Arm(transitions=moves),
        states=N.STATES,
        strategies=["Care"],
        start={"Stable": 1},
        cycles=77,
        count="end",
    )
    trace = model.trace({})["Care"]
    expected = np.where(N.DEATH, trace["Dead"].diff()[N.AGE], trace["Progressed"][N.AGE])
    assert N.predicted(p, q) == approx(expected, rel=1e-9)


def test_likelihood():
    share = N.predicted(0.001, 0.0047)
    expected = [0.04866643901, 0.06218811244, 0.0001138237845, 0.0002892879111]
    assert share[[0, 4, 5, 15]] == approx(expected, rel=1e-6)
    assert N.log_likelihood(0.001, 0.0047) == approx(-19687.1625, rel=1e-6)
    assert N.deviance(share) == approx(152.1753865, rel=1e-6)
    assert N.log_posterior([-0.001, 0.004]) == -np.inf


def test_the_best_fit_is_poor(lesson):
    assert lesson["best"] == approx([0.00114221, 0.004028183], rel=1e-4)
    assert lesson["least_deviance"] == approx(140.3055, rel=1e-4)
    assert (N.TOTAL * N.predicted(*lesson["best"]))[[9, 14]] == approx([119.9, 335.8], abs=0.05)


def test_other_readings_and_scores():
    expected = [
        (0.001142, 0.004028, 140.3),
        (0.000992, 0.000126, 45.1),
        (0.001586, 0.004179, 69.8),
        (0.001766, 0.004245, 71.0),
    ]
    for reading, (*pair, deviance) in zip(N.READINGS.values(), expected, strict=True):
        best = N.fit_reading(**reading)
        assert best == approx(pair, abs=1e-6)
        assert N.deviance(N.read_as(*best, **reading)) == approx(deviance, abs=0.05)
    seen = N.SEEN / N.TOTAL
    assert N.least_squares(N.TOTAL**2) == approx([0.001151, 0.004375], abs=1e-6)
    assert N.least_squares(N.TOTAL / seen / (1 - seen)) == approx([0.001123, 0.003632], abs=1e-6)
    assert N.least_squares(1) == approx([0.001020, 0], abs=1e-6)


def test_the_grid_and_the_opening_run(lesson):
    table = lesson["exact"]
    check_discrete(table)
    assert 0.0009 < table.loc["p", "median"] < 0.0012
    assert 0.0032 < table.loc["q", "median"] < 0.0055
    check_discrete(lesson["chains"].value.summary().table)
    assert "Take care" not in lesson.text
    tempered = N.grid_summary(N.grid_posterior(divide_by=10))[["2.5%", "97.5%"]]
    assert tempered.round(4).to_numpy().tolist() == [[0.0009, 0.0014], [0.0031, 0.0055]]


def test_good_steps_pass_the_checks_and_the_reports_do_not():
    report, good = (N.calibrate(chains=4, tune=False, **each) for each in N.RUNS.values())
    check_discrete(good.summary().table)
    assert good.to_frame().corr().loc["p", "q"] == approx(-0.838, abs=0.05)
    assert 0.2 < good.acceptance < 0.3
    assert not good.summary().warnings
    assert report.acceptance < 0.025
    assert report.summary().warnings


def test_the_sampler_written_out_finds_the_posterior():
    points, proposals, chances, uniforms = N.run_chain([0.02, 0.02], N.GOOD_STEPS, 20_000)
    check_discrete(
        he.bayes.Posterior({"p": [points[4000:, 0]], "q": [points[4000:, 1]]}).summary().table
    )
    accepted = (uniforms < chances)[1:, None]
    assert np.array_equal(points[1:], np.where(accepted, proposals[1:], points[:-1]))


def test_keeping_the_burn_in_gives_the_published_mean(lesson):
    assert round(lesson["report_points"][:, 0].mean(), 4) == 0.0013
    assert round(lesson["report_points"][1000:, 0].mean(), 4) == 0.0011


def test_the_published_equations(lesson):
    rows = []
    for transform in (lambda u: -np.log(u), lambda u: u, lambda u: u**0.083):
        for state in N.FOLLOW_UP:
            beta, grid = N.staying(state), np.linspace(0.55, 0.95, 4001)
            weights = beta.density(grid) / beta.density(grid).sum()
            mean = transform(grid) @ weights
            sd = np.sqrt((transform(grid) - mean) ** 2 @ weights)
            rows.append([mean, sd, *np.sort(transform(beta.quantile([0.025, 0.5, 0.975])))])
    rows, published = np.array(rows), np.array(PUBLISHED)
    assert rows == approx(np.array(SIMPLE), rel=1e-5)
    assert rows == approx(published, abs=0.001)
    assert rows[:, 1] == approx(published[:, 1], rel=0.02)
    for row, expected in zip(lesson["simple_summary"].to_numpy(), SIMPLE, strict=True):
        check_rates(row, expected)


def test_simple_and_exact_matrices():
    simple = {
        start: dict(zip(N.STATES, row, strict=True))
        for start, row in zip(N.STATES, N.simple_matrix(0.35, 0.2, 1), strict=True)
    }
    assert N.follow_up_log_likelihood(simple) == approx(-2889.693744, rel=1e-6)
    assert N.follow_up_log_likelihood(N.exact_moves(0.35, 0.2, 1)) == approx(-2943.96196, rel=1e-6)
    for t, row in [
        (1, [0.7058159232, 0.2635898910, 0.03059418580]),
        (1 / 12, [0.9713840191, 0.02836455546, 0.0002514254467]),
    ]:
        moves = N.exact_moves(*SIMPLE_BEST, t)["Stable"]
        assert [moves[state] for state in N.STATES] == approx(row, rel=1e-6)


def test_only_the_exact_model_ignores_the_cycle_length(lesson):
    monthly = lesson.set("cycle", months=1)["dead"].loc[12]
    yearly = lesson.set("cycle", months=12)["dead"].loc[12]
    assert monthly["Exact"] == approx(yearly["Exact"], rel=1e-9)
    assert monthly["Report's equations"] > 0.02
    assert yearly["Report's equations"] == 0


def test_the_exact_posterior(lesson):
    assert lesson["exact_best"] == approx([0.346421, 0.195512], rel=1e-4)
    assert "expects 50 of the 1,771" in lesson.text
    table = N.exact_rates().summary().table
    assert table["bulk_size"].min() > 2000
    check_rates(table.loc["h1", COLUMNS], [0.347097, 0.0152689, 0.317818, 0.346870, 0.377661])
    check_rates(table.loc["h2", COLUMNS], [0.195789, 0.00736313, 0.181623, 0.195696, 0.210482])


def test_regression():
    assert N.Y[[0, -1]] == approx([-261.0624569, 257.6672079], rel=1e-6)
    line, (squares,), *_ = np.polyfit(N.X, N.Y, 1, full=True)
    assert [*line, squares] == approx([5.007084545, 1, 9968.768833], rel=1e-6)
    draws, acceptance = N.fit_line(50_000)
    assert len(draws) == 40_000
    assert acceptance == approx(0.38, abs=0.02)
    for name, mean, sd, quantiles, near in [
        ("Slope", 5.00708, 0.0347788, [4.93877, 5.00708, 5.07539], 0.002),
        ("Intercept", 1, 1.01397, [-0.991549, 1, 2.99155], 0.15),
        ("Error sd", 10.1638, 0.734455, [8.84988, 10.1202, 11.7260], 0.09),
    ]:
        assert draws[name].mean() == approx(mean, abs=near)
        assert draws[name].std() == approx(sd, rel=0.1)
        assert np.quantile(draws[name], [0.025, 0.5, 0.975]) == approx(quantiles, abs=0.35 * sd)
