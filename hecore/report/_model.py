"""The report on a model file: its base case, and then its PSA."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from hecore._errors import quoted
from hecore.decision import Outcomes
from hecore.files import ModelFile
from hecore.report._report import Report, analyse
from hecore.report._section import Section


def per_person(file: ModelFile, draws: pd.DataFrame | None = None) -> Outcomes:
    """A run's outcomes divided by the size of its cohort, since a report speaks of one person."""
    plan, outcomes = file._plan, file.run(draws)
    if any(entry.node is None for entry in plan.start.values()):
        return outcomes
    frame = pd.DataFrame(plan.base, [0]) if draws is None else draws
    values = plan.values({n: x.to_numpy()[None] for n, x in frame.items()}, np.zeros((1, 1)))
    people = np.reshape(sum(plan.value(entry, values) for entry in plan.start.values()), (-1, 1))
    people = np.broadcast_to(people, outcomes.cost.shape)
    return outcomes.replace(cost=outcomes.cost / people, effect=outcomes.effect / people)


def analyse_model(file: ModelFile, **options: Any) -> Report:
    """`options` are those of `analyse`."""
    plan = file._plan
    settings = plan.settings
    notes = [
        settings["description"],
        f"Cycles: {settings['cycles']:,}. Cycle length: {settings['cycle_length']:g}. "
        f'Counting rule: "{settings["count"]}".',
    ]
    people = file.model.trace(plan.base)[next(iter(plan.strategies))].iloc[0].sum()
    cautions = []
    if abs(people - 1) > 1e-9:
        cautions = [f"The model starts with {people:,.10g} people. These results are for each one."]
    if far := plan.off_centre():
        cautions.append(
            f"The value of {quoted(far)} is far from its distribution, so the base case and the "
            "PSA describe different things. Check both."
        )
    options |= {"title": settings["title"], "notes": list(filter(None, notes))}
    outcomes = per_person(file)
    base = analyse(outcomes, settings["threshold"], **options)
    if not plan.uncertain:
        fixed = "No parameter has a distribution, so there is no probabilistic analysis."
        return dataclasses.replace(base, summary=(base.summary[0], fixed, *cautions))
    psa = analyse(per_person(file, file.draw()), settings["threshold"], **options)
    about = (
        "Each parameter is at its base-case value here. The sections that follow come from "
        f"{settings['draws']:,} random draws, with seed {settings['seed']}."
    )
    section = Section("The base case", (base.summary[0], about), (outcomes.icers(),))
    summary = (f"Base case: {base.summary[0]}", f"PSA: {psa.summary[0]}", *psa.summary[1:])
    return dataclasses.replace(
        psa, summary=(*summary, *cautions), sections=(section, *psa.sections)
    )
