"""Where a tree is out of reach: a good layout, and the best bound that time and memory allow."""

import math
from functools import partial
from typing import TYPE_CHECKING

from ..bounds.spectral import SpectralBound, likely_spectral_bound, offer_spectral_bound
from ..bounds.spreading.method import Spreading, is_sparse, raise_bound
from ..bounds.spreading.network import network_of
from ..bounds.star.method import LARGEST_FOR_PROOFS, StarBound
from ..bounds.star.single_precision import opening_seconds, solve_in_single_precision
from ..common.instance import Instance, with_flows
from ..common.kernels.warm_up import compile_ahead
from ..common.layouts.heuristic import (
    LARGEST_FOR_KICKS,
    full_search_steps,
    offer_neighbour_bound,
    search,
)
from ..common.result import Ending
from ..common.tracker import Tracker

if TYPE_CHECKING:
    from ..bounds.spreading.evidence import SpreadingEvidence

# A poor layout holds a proof back, so the search precedes the stars: these steps over n³, within
# this share of the time.
_SEARCH_STEPS, _SEARCH_SHARE = 400, 0.15
# On sparse flows, the stars pass the bound that they start from within so many of their openings.
_STARTED_OPENINGS = 3.5
# The spreading bound's share of the time, and the gain for which it doubles its rounds.
_BEFORE_STARS, _ON_ITS_OWN, _WITHOUT_A_LIMIT = (0.15, 0.01), (0.58, 1e-4), (1.0, 1e-3)
_OF_THE_GAP = 0.01  # Where it gains less than this, the layout search makes better use of the time.
_TRUST = 0.6  # The spectral bound is at least this share of its likely value, where it is good.
_FIRST_SEARCH_SHARE = 0.03  # Before that bound on its own, so that any stop has a fair layout.


def prepare_for_tree(tracker: Tracker) -> None:
    spreads = _suits_spreading(tracker)
    _offer_first_bounds(tracker, spreads)
    if spreads:
        _spread(tracker, *_BEFORE_STARS)
    _search_first(tracker, _SEARCH_SHARE)


def without_a_tree(tracker: Tracker, stars: StarBound) -> Ending | None:
    n, limits = tracker.instance.n, tracker.limits
    spreads = _suits_spreading(tracker)
    needed = opening_seconds(n, tracker.team.size) * (_STARTED_OPENINGS if spreads else 1)
    has_time = tracker.seconds_left > needed
    _offer_first_bounds(tracker, spreads)
    if has_time and stars.fits(n, limits):
        return _with_stars(tracker, stars, spreads)
    evidence = None
    if spreads:
        _search_first(tracker, _FIRST_SEARCH_SHARE, full_search_steps(n) / 4)
        evidence = _spread(tracker, *(_ON_ITS_OWN if limits.time_limit else _WITHOUT_A_LIMIT))
    if tracker.done:
        return None
    if limits.time_limit and n > LARGEST_FOR_KICKS:
        search(tracker, math.inf, tracker.seconds_left)
    else:
        search(tracker, full_search_steps(n))
    need = f"about {stars.memory(n) / 1e9:.3g} GB" if has_time else "more time"
    lesser = "spreading" if evidence else "spectral"
    message = f"the stars need {need}, so the bound is the {lesser} one"
    return Ending("stalled" if has_time else "time_limit", message)


def _with_stars(tracker: Tracker, stars: StarBound, spreads: bool) -> Ending | None:
    # It takes seconds, and without a limit the search can take a minute, with Ctrl-C in it.
    evidence = _spread(tracker, *_BEFORE_STARS) if spreads else None
    _search_first(tracker, _SEARCH_SHARE)
    if tracker.done:
        return None
    ending: Ending | None
    before = tracker.raw_bound
    if evidence is None or tracker.instance.rules:
        ending = stars.run(tracker)
    else:
        from ..bounds.spreading.to_stars import start_stars

        schedule = stars.schedule(tracker.instance.n)
        ending = solve_in_single_precision(
            tracker, stars.step, schedule, partial(start_stars, evidence)
        )
    if ending is not None and ending.status == "time_limit" and not tracker.done:
        search(tracker, math.inf, tracker.seconds_left)  # Too little for another round.
    if tracker.raw_bound > before:
        tracker.solver = stars.solver_name()
    return ending


def _offer_first_bounds(tracker: Tracker, spreads: bool) -> None:
    offer_neighbour_bound(tracker)
    if spreads:  # Cuthill and McKee's order is a far better start than a brief search's.
        tracker.offer_layout(network_of(with_flows(tracker.instance)).facilities)
    elif isinstance(tracker.instance, Instance):
        _offer_spectral(tracker)


def _offer_spectral(tracker: Tracker) -> bool:
    """Say whether it is the best bound."""
    before = tracker.raw_bound
    offer_spectral_bound(tracker)
    if is_best := tracker.raw_bound > before:
        tracker.solver = SpectralBound().solver_name()
    return is_best


def _search_first(tracker: Tracker, share: float, most_steps: float = 1e10) -> None:
    if not tracker.done:
        steps = min(_SEARCH_STEPS * tracker.instance.n**3, most_steps)
        search(tracker, steps, share * tracker.seconds_left)


def _suits_spreading(tracker: Tracker) -> bool:
    """Up to the stars' largest size for proofs they pass it in seconds, if they fit."""
    n, limits = tracker.instance.n, tracker.limits
    needs_it = n > LARGEST_FOR_PROOFS or not StarBound().fits(n, limits)
    if not (needs_it and is_sparse(tracker.instance)):
        return False
    return Spreading().memory_with_flows(with_flows(tracker.instance)) <= limits.memory_bytes()


def _spread(tracker: Tracker, share: float, least_gain: float) -> "SpreadingEvidence | None":
    """Its evidence, if no other bound is better. On an expander, the spectral one is."""
    if tracker.done:
        return None
    method, before, likely = Spreading(), tracker.raw_bound, likely_spectral_bound(tracker)
    compile_ahead(method.warm_up_steps, tracker.limits)
    engine = method.engine(tracker)
    raise_bound(
        engine, tracker, share * tracker.seconds_left, least_gain, _TRUST * likely, _OF_THE_GAP
    )
    tracker.estimate, evidence = None, engine.evidence if engine.bound > before else None
    del engine  # The spectral bound needs its memory.
    if evidence:
        tracker.solver = method.solver_name()
    if tracker.raw_bound < 1.1 * likely and _offer_spectral(tracker):
        return None
    return evidence
