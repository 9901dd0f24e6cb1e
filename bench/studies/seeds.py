"""Repeating a study's runs, to learn how much of a difference is chance."""

from dataclasses import replace

import numpy as np

from ...common.arrays import Ints
from ...common.instance import Instance
from ...common.middles import MiddleCosts
from ...common.one_way import OneWay
from ...common.problem import Problem
from ..running.runner import Job


def repeated(jobs: dict[str, Job], offset: int) -> dict[str, Job]:
    """One instance's jobs with a later seed, which also renumbers the facilities.

    The seed alone leaves many solvers' paths as they were, and so hides how arbitrary they are.
    """
    if not offset:
        return jobs
    first = next(iter(jobs.values()))
    limits = replace(first.limits, seed=first.limits.seed + offset)
    # The option `fixed` names facilities by number, so those keep theirs.
    pairs = (str(getattr(job.method, "fixed", "")).split("-") for job in jobs.values())
    named = {int(word) - 1 for pair in pairs for word in pair if word.strip().isdigit()}
    instance = renumbered(first.instance, limits.seed, named)
    return {label: job._replace(instance=instance, limits=limits) for label, job in jobs.items()}


def renumbered(instance: Problem, seed: int, kept: set[int]) -> Problem:
    """The same problem, with the old labels as names. Rules and positions keep it as it is."""
    today = instance.today
    if (
        instance.stated_rules
        or instance.depends_on_today
        or (today and (today.stretches or today.new))
    ):
        return instance
    if isinstance(instance, OneWay):
        return OneWay(_shuffled(instance.instance, _order(instance, seed, kept)), instance.factor)
    order = _order(instance, seed, kept)
    if isinstance(instance, Instance):
        return _shuffled(instance, order)
    if not isinstance(instance, MiddleCosts):
        return instance
    given, names = instance.given, [instance.labels[i] for i in order]
    other = MiddleCosts(
        instance.objective, given[np.ix_(*[order] * given.ndim)], names, instance.name
    )
    return other.with_current(
        instance.current and [instance.labels[i - 1] for i in instance.current]
    )


def _order(instance: Problem, seed: int, kept: set[int]) -> Ints:
    order = np.arange(len(instance.labels))
    moved = [i for i in order if i not in kept]
    order[moved] = np.random.default_rng(seed).permutation(moved)
    return order


def _shuffled(instance: Instance, order: Ints) -> Instance:
    return Instance(
        instance.lengths[order],
        instance.given_flows[np.ix_(order, order)],
        [instance.labels[i] for i in order],
        name=instance.name,
        clearance=instance.clearance,
        reading="directed" if instance.adds_directions else "auto",
        current=instance.current and [instance.labels[i - 1] for i in instance.current],
    )
