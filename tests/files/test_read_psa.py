import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hecore as he
from hecore.files import inspect_psa
from tests.files.workbooks import workbook

COSTS = ("costs.csv", "Old,New\n10,30\n20,50\n")
EFFECTS = ("effects.csv", "new,old\n2,1\n4,1.5\n")
PARAMETERS = ("parameters.csv", "risk\n0.1\n0.2\n")
WIDE = "cost_Old,cost_New,effect_Old,effect_New\n10,30,1,2\n20,50,1.5,4\n"
LONG = "draw,strategy,cost,effect\n1,Old,10,1\n2,New,50,4\n2,old,20,1.5\n1,New,30,2\n"


def check(outcomes, names=("Old", "New")):
    assert outcomes.strategies == names
    assert outcomes.cost.to_numpy().tolist() == [[10, 30], [20, 50]]
    assert outcomes.effect.to_numpy().tolist() == [[1, 2], [1.5, 4]]


def headed(headings):
    return headings + WIDE[WIDE.index("\n") :]


@pytest.mark.parametrize(
    ("layout", "source"),
    [
        ("wide", WIDE),
        ("wide", headed("Total costs (Old),Cost: New (£),QALYS old,qalys_NEW")),
        ("wide", headed("Old cost,New cost,Old QALYs,New QALYs")),
        ("wide", headed("costOld,costNew,qalyOld,qalyNew")),
        ("wide", headed("cost[Old],cost[New],effect[Old],effect[New]")),
        ("wide", '"","e.Old","c.Old","e.New","c.New"\n"1",1,10,2,30\n"2",1.5,20,4,50\n'),
        ("wide", ",Old,,New,\nRun,Cost,QALYs,Cost,QALYs\n2,20,1.5,50,4\n1,10,1,30,2\n"),
        ("long", LONG),
        ("long", ",Arm,Sim,Costs,QALYs\n1,Old,1,10,1\n2,Old,2,20,1.5\n3,New,1,30,2\n4,New,2,50,4"),
        ("separate", [EFFECTS, COSTS]),
        ("separate", [("costs.csv", "sim,Old,New\n1,10,30\n2,20,50\n"), EFFECTS]),
        (
            "separate",
            [
                ("a.csv", "run,cost_Old,cost_New\n1,10,30\n2,20,50\n"),
                ("b.csv", "run,qaly_New,qaly_Old\n2,4,1.5\n1,2,1\n"),
            ],
        ),
        (
            "separate",
            workbook(
                {
                    "QALYs": [["Old", "New"], [1, 2], [1.5, 4]],
                    "Costs": [["Old", "New"], [10, 30], [20, 50]],
                }
            ),
        ),
        (
            "separate",
            workbook(
                {
                    "Old": [["Cost", "QALYs"], [10, 1], [20, 1.5]],
                    "New": [["Cost", "QALYs"], [30, 2], [50, 4]],
                }
            ),
        ),
    ],
    ids=lambda value: "workbook" if isinstance(value, bytes) else None,
)
def test_every_layout_gives_the_same_outcomes(layout, source):
    reading = inspect_psa(source)
    assert (reading.problem, reading.layout, reading.assumptions) == (None, layout, ())
    check(reading.outcomes)
    assert reading.outcomes.parameters is None


def test_savis_three_files(tmp_path):
    for name, text in (PARAMETERS, COSTS, EFFECTS):
        (tmp_path / name).write_text(text, encoding="utf-8")
    outcomes = he.read_psa(*sorted(tmp_path.iterdir()))
    check(outcomes)
    assert outcomes.parameters["risk"].tolist() == [0.1, 0.2]


def test_effects_with_other_headings_are_matched_by_position_and_say_so():
    with pytest.warns(UserWarning, match='"Old" with "V1", "New" with "V2"'):
        check(he.read_psa(COSTS, ("effects.csv", "V1,V2\n1,2\n1.5,4\n")))


def test_alternating_columns():
    body = "1,10,2,30\n1.5,20,4,50\n"
    check(he.read_psa("effect,cost,effect,cost\n" + body), ("Strategy 1", "Strategy 2"))
    check(he.read_psa("Old,Old,New,New\n" + body, layout="alternating"))
    check(he.read_psa(body, layout="alternating", header_row=0, strategies=["Old", "New"]))
    with pytest.raises(he.ModelError, match='"layout" to "alternating"'):
        he.read_psa("V1,V2,V3,V4\n" + body)
    with pytest.raises(he.ModelError, match="where the alternating layout has the effect"):
        he.read_psa(WIDE, layout="alternating")


@pytest.mark.parametrize(
    ("headings", "options", "names"),
    [
        ("Incremental cost,Incremental QALYs", {}, ("Comparator", "Intervention")),
        ("delta_c,delta_e", {}, ("Comparator", "Intervention")),
        ("Δ cost New vs Old,Δ QALYs New vs Old", {}, ("Old", "New")),
        ("cost,effect", {"layout": "increments", "strategies": ["A", "B"]}, ("A", "B")),
    ],
)
def test_increments_gain_a_comparator_of_zeros(headings, options, names):
    outcomes = he.read_psa(headings + "\n20,1\n30,2.5\n", **options)
    assert outcomes.strategies == names
    assert outcomes.cost.to_numpy().tolist() == [[0, 20], [0, 30]]
    assert outcomes.effect.to_numpy().tolist() == [[0, 1], [0, 2.5]]


def beside(headings, values):
    rows = zip(WIDE.splitlines(), [headings, values, values], strict=True)
    return "".join(f"{left},{right}\n" for left, right in rows)


def test_results_are_not_taken_for_parameters():
    reading = inspect_psa(beside("NMB_Old,ICER,inc_cost,LY_Old,note,c_H", "1,2,3,4,text,5"))
    assert list(reading.outcomes.parameters) == ["c_H"]
    assert 'Not used: "NMB_Old", "ICER", "inc_cost", "LY_Old", "note".' in reading.describe()


def test_a_cost_with_no_effect_is_a_parameter_and_says_so():
    with pytest.warns(UserWarning, match='Read as parameters.*"cost_drug"'):
        assert list(he.read_psa(beside("cost_drug", "7")).parameters) == ["cost_drug"]
    assert not inspect_psa(beside("cost_drug", "7"), roles={"cost_drug": "parameter"}).assumptions


def test_long_parameters_that_differ_by_strategy_are_kept_apart():
    text = "draw,strategy,cost,effect,p,q\n1,A,1,1,0.5,1\n1,B,2,2,0.5,2\n"
    assert he.read_psa(text).parameters.iloc[0].to_dict() == {"p": 0.5, "q[A]": 1, "q[B]": 2}


def test_roles_correct_anything():
    roles = {"w": "cost:Old", "x": "cost:New", "y": "effect:Old", "z": "effect:New"}
    check(he.read_psa(headed("w,x,y,z"), roles=roles))
    check(he.read_psa(("a", COSTS[1]), ("b", EFFECTS[1]), roles={"a": "cost", "b": "effect"}))
    failed = inspect_psa(headed("w,x,y,z"))
    assert failed.outcomes is None
    check(
        he.read_psa(
            headed("w,x,y,z"), roles=dict(zip(failed.columns.index, roles.values(), strict=True))
        )
    )


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Costs": [["Old", "New"], [10, 30], [20, 50]],
            "QALYs": [["Old", "New"], [1, 2], [1.5, 4]],
        },
        {"PSA": [line.split(",") for line in WIDE.splitlines()]},
    ],
)
def test_a_sheet_of_means_does_not_pass_for_the_psa(sheets):
    means = [["Strategy", "Cost", "QALYs"], ["Old", 15, 1.25], ["New", 40, 3]]
    with pytest.warns(UserWarning, match='sheet "Results" was not used'):
        outcomes = he.read_psa(workbook({"Results": means, "Inputs": [["p"], [1], [2]], **sheets}))
    check(outcomes)
    assert list(outcomes.parameters) == ["p"]


def test_an_unlabelled_row_that_stands_apart_is_pointed_out():
    with pytest.warns(UserWarning, match="from row 5 stand apart"):
        assert he.read_psa(WIDE + "\n15,40,1.25,3\n").draws == 3


def test_dalys_count_against_a_strategy():
    with pytest.warns(UserWarning, match="sign was reversed"):
        outcomes = he.read_psa("cost_A,cost_B,DALYs_A,DALYs_B\n$0,$100,5,3\n")
    assert outcomes.icers().loc["B", "icer"] == 50
    assert (outcomes.currency, outcomes.effect_unit) == ("$", "DALYs averted")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (headed("cost_Old,cost_New,effect_Old,effect_Nwe"), 'no effect column for "New"'),
        ("cost_A,cost_B,cost_C,effect_A,effect_B\n1,2,3,4,5\n", 'no effect column for "C"'),
        (headed("cost_A,cost_A,effect_A,effect_B"), "two columns are headed"),
        (beside("Cost old", "1"), 'are both the cost of "Old"'),
        (WIDE.replace("50", ""), 'cell B3 ("cost_New") is empty'),
        (WIDE.replace("10", "£10").replace("30", "$30"), "one currency"),
        (LONG + "1,New,3,3\n", 'A6 ("draw") repeats draw 1 of "New", from row 5'),
        (LONG + "3,New,3,3\n", 'draw 3 has no row for "Old"'),
        ("cost,effect\n1,2\n", '"layout" to "increments"'),
        ([COSTS, EFFECTS, ("parameters.csv", "p\n1\n2\n3\n")], "2 draws and parameters.csv has 3"),
        ([COSTS, ("effects.csv", "Old,Nwe\n1,2\n1,2\n")], 'the strategy "New" has no effect'),
        ([("costs.csv", "run,Old,New\n2,1,1\n1,2,2\n"), EFFECTS], "out of order"),
        ([], "No file"),
    ],
)
def test_refusals_say_where_and_why(source, message):
    with pytest.raises(he.ModelError, match=re.escape(message)):
        he.read_psa(source)


LABELS = [
    "Drug (5 mg)",
    "Māori",
    "<b>x</b>",
    "=1+1",
    "Usual care",
    "2.5 mg",
    "25 mg",
    "Low cost",
    "#1",
]


@given(st.lists(st.sampled_from(LABELS), min_size=2, unique=True), st.integers(0, 999))
def test_labels_and_numbers_survive_any_order_of_rows_and_columns(names, seed):
    random = np.random.default_rng(seed)
    cost, effect = (pd.DataFrame(random.normal(size=(4, len(names))), columns=names) for _ in "ce")
    wide = pd.concat([cost.add_prefix("cost_"), effect.add_prefix("QALYs ")], axis=1)
    long = pd.DataFrame({"cost": cost.stack(), "effect": effect.stack()})
    for table in (wide.rename_axis("draw"), long.rename_axis(["draw", "strategy"])):
        shuffled = table.reset_index().sample(frac=1, random_state=random)
        text = shuffled.sample(frac=1, axis=1, random_state=random).to_csv(index=False)
        outcomes = he.read_psa(text)
        np.testing.assert_array_equal(outcomes.cost[names], cost)
        np.testing.assert_array_equal(outcomes.effect[names], effect)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["sick_sicker_psa", "smoking_draws", "vaccine_draws"])
def test_published_files_read_as_they_are(oracle, name):
    path = oracle(f"{name}.csv")
    plain, outcomes = pd.read_csv(path, dtype=object).map(float), he.read_psa(path)
    np.testing.assert_array_equal(outcomes.cost, plain.filter(regex="^cost_"))
    np.testing.assert_array_equal(outcomes.effect, plain.filter(regex="^effect_"))
    others = [column for column in plain if not column.startswith(("cost_", "effect_"))]
    assert (list(outcomes.parameters) if others else outcomes.parameters) == (others or None)
