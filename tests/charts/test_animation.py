"""A path that can be stepped through. tests/browser/test_laplace_gibbs.py plays one."""

import numpy as np
import pytest
import vl_convert

import hecore as he

GUIDES = [[np.nan] * 4, [-1, 0, 2, 0], [1, -1, 1, 3]]
PATH = he.charts.animated_path([0, 1, 1], [0, 0, 2], captions=["a", "<b>", "c"], guides=GUIDES)


def drawn(move, kind):
    spec = PATH.to_dict()
    next(each for each in spec["params"] if each["name"] == "move")["value"] = move

    def walk(node):
        if node.get("role") == "mark" and node["marktype"] == kind:
            yield from node["items"]
        for child in node.get("items", ()):
            yield from walk(child)

    return list(walk(vl_convert.vegalite_to_scenegraph(spec)["scenegraph"]))


@pytest.mark.parametrize(("move", "caption", "guides"), [(0, "a", 0), (1, "<b>", 1), (2, "c", 1)])
def test_a_move_shows_the_path_so_far_with_its_own_caption_and_guide(move, caption, guides):
    assert len(drawn(move, "line")) == move + 1
    assert {item["text"] for item in drawn(move, "text")} == {caption}
    assert len(drawn(move, "rule")) == guides


def test_it_opens_at_rest_on_the_whole_path_and_keeps_its_controls_under_another_chart():
    for chart in (PATH, he.charts.rule(y=1) + PATH):
        values = {each["name"]: each["value"] for each in chart.to_dict()["params"]}
        assert (values["play"], values["move"]) == (False, 2)


def test_altair_keeps_the_slider():
    assert [each["name"] for each in PATH.to_altair().to_dict()["params"]] == ["move"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x": [1], "y": [1]}, "two or more points"),
        ({"x": [1, np.nan], "y": [1, 2]}, "missing or infinite"),
        ({"x": [1, 2], "y": [1]}, "equally many"),
        ({"x": [1, 2], "y": [1, 2], "captions": ["a"]}, "equally many"),
        ({"x": [1, 2], "y": [1, 2], "guides": [1, 2]}, "x2 and y2 for each of the 2 points"),
    ],
)
def test_faults(arguments, words):
    with pytest.raises(he.ModelError, match=words):
        he.charts.animated_path(**arguments)
