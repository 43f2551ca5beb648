"""What every sampler must do, on a skewed, correlated posterior known in closed form."""

import numpy as np
import pytest
from scipy import stats

import hecore as he
from hecore import bayes

# x ~ Gamma(4, rate 2) and y | x ~ Normal(x, 0.5), as a prior and a likelihood. y's prior is so wide
# that its bounds are never met.
PRIORS = {"x": he.Gamma(2, rate=1), "y": he.Uniform(-5, 20)}
START = [{"x": 0.5, "y": 5}, {"x": 6, "y": -1}]


def log_likelihood(p):
    assert (p.x >= 0).all(), "called outside the prior"
    return 2 * np.log(p.x) - p.x - 2 * (p.y - p.x) ** 2


def within_gibbs(**settings):
    updates = {
        "x": bayes.MetropolisStep(log_likelihood, priors=PRIORS),
        "y": lambda p, rng: rng.normal(p.x, 0.5),
    }
    return bayes.gibbs(updates, start=START, chains=32, **settings)


def blocked(**settings):
    def both(p, rng):
        x = rng.gamma(4, 0.5, len(p.x))
        return x, rng.normal(x, 0.5)

    return bayes.gibbs({("x", "y"): both}, start=START, **settings)


def given(sampler, **fixed):
    return lambda **settings: sampler(log_likelihood, priors=PRIORS, **fixed, **settings)


SAMPLERS = {
    "gibbs": blocked,
    "within gibbs": within_gibbs,
    "metropolis": given(bayes.metropolis),
    "uniform steps": given(bayes.metropolis, start=START, proposal="uniform"),
    "emcee": given(bayes.emcee),
    "emcee from a start": given(bayes.emcee, start=START),
    "imis": given(bayes.imis),
}


@pytest.mark.parametrize("name", SAMPLERS)
def test_the_sampler_finds_the_posterior_within_its_own_stated_error(name):
    reports = []
    posterior = SAMPLERS[name](seed=1, progress=lambda *report: reports.append(report))
    posterior = posterior.derive(gap=lambda p: p.y - p.x, square=lambda p: p.gap**2)
    summary = posterior.summary()
    assert summary.warnings == ()
    error = summary.table["mean"] - [2, 2, 0, 0.25]
    assert (error.abs() < 4 * summary.table["mc_error"]).all()
    distance = stats.kstest(posterior["x"], stats.gamma(4, scale=0.5).cdf).statistic
    assert distance < 1.95 / np.sqrt(summary.table.loc["x", "bulk_size"])
    done, total = np.array(reports).T
    assert done[0] == 0
    assert (np.diff(done) > 0).all()
    assert done[-1] == total[0]
    assert len(reports) <= 101


@pytest.mark.parametrize("name", SAMPLERS)
def test_the_seed_alone_decides_the_draws(name):
    short = {"draws": 20} if name == "imis" else {"draws": 20, "warmup": 10}
    first = SAMPLERS[name](seed=1, **short).to_frame()
    np.random.seed(None)
    assert first.equals(SAMPLERS[name](seed=np.random.default_rng(1), **short).to_frame())
    assert not first.equals(SAMPLERS[name](seed=2, **short).to_frame())


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("emcee", {"ensembles": 2, "walkers": 16, "draws": 100, "warmup": 20}),
        ("imis", {"points": 100, "steps": 1, "draws": 2000}),
    ],
)
def test_the_stated_error_matches_the_scatter_of_repeated_runs(name, settings):
    runs = [SAMPLERS[name](seed=seed, **settings).summary("x").table.loc["x"] for seed in range(20)]
    scores = [(run["mean"] - 2) / run["mc_error"] for run in runs]
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.4


def test_ensembles_in_different_modes_are_flagged():
    starts = [{"x": -20}, {"x": 20}]
    posterior = bayes.emcee(lambda p: -((abs(p.x) - 20) ** 2), start=starts, seed=1, draws=50)
    assert "disagree" in posterior.summary().warnings[0]


def test_many_walkers_do_not_make_up_for_a_short_run():
    summary = SAMPLERS["emcee"](seed=1, draws=10, warmup=0).summary()
    assert any("Each walker is worth only" in warning for warning in summary.warnings)


def test_imis_admits_when_one_point_carries_the_weight():
    posterior = bayes.imis(lambda p: -1e9 * (p.x - 1) ** 2, priors=PRIORS, seed=1, steps=0)
    assert posterior.summary().warnings


def test_the_terminal_shows_progress(capsys):
    blocked(seed=1, draws=10, warmup=0, progress=True)
    assert capsys.readouterr().err.endswith("] 10 of 10\n")


@pytest.mark.parametrize("sampler", [bayes.metropolis, bayes.emcee, bayes.imis])
@pytest.mark.parametrize(
    ("function", "settings", "message"),
    [
        (lambda p: np.log(p.y), {}, r"is nan at x = [\d.]+, y = -"),
        (lambda p: p.x.sum(), {}, "Return one number for each"),
        (lambda p: p.x - np.inf, {}, "likelihood is zero"),
        (lambda p: p.xx, {}, 'Did you mean "x"'),
        (log_likelihood, {"draws": 10**9}, "the limit is"),
        (log_likelihood, {"seed": None}, "seed must be"),
        (log_likelihood, {"priors": {"x": 3}}, 'The prior of "x"'),
    ],
)
def test_refusals(sampler, function, settings, message):
    with pytest.raises(he.ModelError, match=message):
        sampler(function, **{"priors": PRIORS, "seed": 1, **settings})
