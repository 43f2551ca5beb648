"""The model builder's practice questions, done as their solutions say."""

from tests.lessons.harness import functions, run

nb = functions("build-a-model")


def test_the_waning_solution_is_right_and_possible_in_every_draw():
    start = nb.starting_points()["Three-state"]
    file = start.replace(
        transitions=[
            dict(row, probability=nb.WANING) if row["strategy"] else row
            for row in start.transitions
        ]
    )
    icer = file.run().icers()["icer"].iloc[1]
    assert run("build-a-model").exercises["waning"].mark(f"£{icer:,.0f}").correct
    assert file.run(file.draw()).draws == file.options["draws"]
