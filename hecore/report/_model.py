"""The report on a model file: its base case, and then its PSA."""

from __future__ import annotations

import dataclasses
from typing import Any

from hecore.files import ModelFile
from hecore.report._report import Report, analyse
from hecore.report._section import Section


def analyse_model(file: ModelFile, **options: Any) -> Report:
    """`options` are those of `analyse`."""
    plan = file._plan
    settings = plan.settings
    notes = [
        settings["description"],
        f"Cycles: {settings['cycles']:,}. Cycle length: {settings['cycle_length']:g}. "
        f'Counting rule: "{settings["count"]}".',
    ]
    first = file.model.trace(plan.base)[next(iter(plan.strategies))].iloc[0]
    cohort = [
        f"The model starts with {first.sum():,.10g} people, so its costs and effects are totals "
        "for them all. For results per person, make the start add to 1."
    ] * bool(abs(first.sum() - 1) > 1e-9)
    options |= {"title": settings["title"], "notes": list(filter(None, notes))}
    base = analyse(file.run(), settings["threshold"], **options)
    if not plan.uncertain:
        fixed = "No parameter has a distribution, so there is no probabilistic analysis."
        return dataclasses.replace(base, summary=(base.summary[0], fixed, *cohort))
    psa = analyse(file.run(file.draw()), settings["threshold"], **options)
    about = (
        "Each parameter is at its base-case value here. The sections that follow come from "
        f"{settings['draws']:,} random draws, with seed {settings['seed']}."
    )
    section = Section("The base case", (base.summary[0], about), (file.run().icers(),))
    summary = (f"Base case: {base.summary[0]}", f"PSA: {psa.summary[0]}", *psa.summary[1:])
    return dataclasses.replace(psa, summary=(*summary, *cohort), sections=(section, *psa.sections))
