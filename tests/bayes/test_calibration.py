import numpy as np
import pandas as pd
import pytest

import hecore as he
from hecore import bayes
from tests.bayes import sick_sicker
from tests.models.sick_sicker import BASE, model


@pytest.fixture(scope="module")
def published(oracle):
    table = pd.read_csv(oracle("us_mortality_2015.csv")).set_index("Age")
    return sick_sicker.calibration(table["Total"].to_numpy()[25:])


def test_sick_sicker_likelihood_and_maximum(published):
    points = pd.DataFrame(
        [[0.105, 3, 10], [0.1078278, 2.2970418, 9.8870386]], columns=list(sick_sicker.PRIORS)
    )
    assert published.log_likelihood(points) == pytest.approx([21.593894, 21.845649], abs=1e-5)
    assert published.log_likelihood(published.maximum(seed=1)) == pytest.approx(21.852, abs=1e-4)


@pytest.mark.parametrize("method", ["emcee", "imis"])
def test_sick_sicker_posterior(published, method):
    posterior = getattr(published, method)(seed=1)
    summary = posterior.summary()
    assert summary.warnings == ()
    assert summary.table["bulk_size"].min() > 1000
    assert (abs(summary.table["mean"] - [0.10754, 2.703, 9.579]) < [0.0008, 0.13, 0.16]).all()
    quantiles = [[0.0959, 0.1074, 0.1199], [1.090, 2.680, 4.396], [7.209, 9.565, 12.019]]
    error = summary.table[["2.5%", "median", "97.5%"]].to_numpy() - quantiles
    assert (abs(error) < [[0.0025], [0.22], [0.45]]).all()
    assert posterior.to_frame().corr().loc["hr_S1", "hr_S2"] == pytest.approx(-0.46, abs=0.1)


def test_sick_sicker_with_stand_in_mortality():
    calibration = sick_sicker.calibration()
    posterior = calibration.imis(seed=1)
    assert (abs(posterior.to_frame().mean() - [0.10768, 2.641, 9.910]) < [0.0008, 0.13, 0.16]).all()
    fit = calibration.compare(posterior)
    assert fit.loc[4, ["target", "at", "observed"]].tolist() == ["prevalence", 20, 231 / 467]
    assert fit.loc[4, ["observed_low", "observed_high"]].tolist() == pytest.approx(
        [0.4493, 0.54], abs=1e-4
    )
    draws = posterior.to_frame().assign(**{k: v for k, v in BASE.items() if k not in posterior})
    dead = model().trace(draws)["No treatment"]["D"].to_numpy()
    assert fit.predicted[:3].tolist() == pytest.approx(1 - dead[[10, 20, 30]])
    assert fit.predicted.between(fit.predicted_low, fit.predicted_high, "neither").all()


def lung():
    """Kvizhinadze, Ikeda and Blakely (2012), Table 9. The posterior is a speck in the priors."""
    ages = np.arange(27, 78, 5)
    deaths = [8, 7, 15, 32, 45, 109, 211, 239, 340, 430, 480]
    people = [141241, 124151, 134112, 345342, 636223, 738712, 891411, 1010921, 1249109, 1230112]

    def predict(draws):
        p, q = draws[["p"]].to_numpy(), draws[["q"]].to_numpy()

        def progressed(age):
            apart = p * ((1 - p) ** age - (1 - q) ** age) / np.where(p == q, 1, q - p)
            return np.where(p == q, age * p * (1 - p) ** (age - 1), apart)

        return {"progressed": progressed(ages[6:]), "deaths": q * progressed(ages - 1)}

    targets = {
        "progressed": bayes.BinomialTarget([86, 159, 147, 77, 39], [1787, 2714, 2225, 1026, 486]),
        "deaths": bayes.BinomialTarget(deaths, [*people, 1467090], at=ages),
    }
    return bayes.Calibration(predict, priors=dict.fromkeys("pq", he.Beta(1, 1)), targets=targets)


@pytest.mark.parametrize("seed", [0, 1, 10])
def test_lung_maximum_and_its_poor_fit(seed):
    calibration = lung()
    best = calibration.maximum(seed=seed)
    assert best == pytest.approx({"p": 0.00114221, "q": 0.004028183}, rel=1e-4)
    assert calibration.compare(best).deviance.sum() == pytest.approx(140.3055, rel=1e-4)


def test_lung_posterior_by_metropolis():
    calibration = lung()
    posterior = bayes.metropolis(
        calibration.log_likelihood, priors=calibration.priors, start={"p": 0.02, "q": 0.02}, seed=1
    )
    frame = posterior.to_frame()
    assert frame.mean().tolist() == pytest.approx([0.00114219, 0.00403834], rel=0.015)
    assert frame.corr().loc["p", "q"] == pytest.approx(-0.838, abs=0.05)


@pytest.mark.parametrize("sampler", [bayes.emcee, bayes.imis, bayes.metropolis])
def test_vague_priors_do_not_strand_a_sampler_on_a_minor_peak(sampler):
    calibration = lung()
    summary = sampler(calibration.log_likelihood, priors=calibration.priors, seed=1).summary()
    assert summary.warnings == ()
    assert summary.table["mean"].tolist() == pytest.approx([0.00114219, 0.00403834], rel=0.015)
    assert summary.table["sd"].tolist() == pytest.approx([0.0000440521, 0.000193101], rel=0.15)


def simple(model, **settings):
    targets = {"share": bayes.BinomialTarget(0, 10)}
    return bayes.Calibration(model, priors={"x": he.Uniform(0, 1)}, targets=targets, **settings)


def test_the_model_gets_whole_blocks_and_never_leaves_the_prior():
    sizes = []

    def model(draws):
        assert draws.x.between(0, 1).all()
        sizes.append(len(draws))
        return {"share": draws.x * draws.scale}

    calibration = simple(model, fixed={"scale": 1, "x": 7})
    assert calibration.log_likelihood({"x": 1.5}) == -np.inf
    assert calibration.log_posterior({"x": -1}) == -np.inf
    assert sizes == []
    assert calibration.maximum(seed=1)["x"] == pytest.approx(0, abs=1e-6)
    for posterior in (calibration.imis(seed=1), calibration.emcee(seed=1)):
        assert posterior["x"].mean() == pytest.approx(1 / 12, abs=0.005)
    assert np.median(sizes) > 50
    with pytest.raises(he.ModelError, match=r"x = 1\.5 is outside the priors"):
        calibration.compare({"x": 1.5})


def test_an_impossible_model_shows_the_parameters():
    def model(draws):
        return {"share": he.probability_to_rate(2 * draws.x.to_numpy()) * 0}

    with pytest.raises(he.ModelError, match=r"The model fails at x = 0\.9, inside the priors"):
        simple(model).log_likelihood({"x": [0.1, 0.2, 0.3, 0.9, 0.4]})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda d: {"share": d.x.where(d.x < 0.5)}, r'"share" is nan at x = 0\.[5-9]'),
        (lambda d: {"shares": d.x}, 'Did you mean "shares"'),
        (lambda d: {"share": [0.1]}, "a row for each draw"),
        (lambda d: d.x.to_numpy(), "must return a mapping"),
    ],
)
def test_a_faulty_model_is_reported(model, message):
    with pytest.raises(he.ModelError, match=message):
        simple(model).imis(seed=1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bayes.NormalTarget([1, 2], [1, 0]), "Value 2 is 2 with standard error 0"),
        (lambda: bayes.NormalTarget([1, 2], [1, 1, 1]), "2 values and 3 standard errors"),
        (lambda: bayes.NormalTarget.from_counts(0, 10), "Use a BinomialTarget"),
        (lambda: bayes.BinomialTarget([1, 2], 5, at=[1]), "2 values but 1"),
    ],
)
def test_a_faulty_target_is_refused(make, message):
    with pytest.raises(he.ModelError, match=message):
        make()
