"""The questions that can be asked of a problem. A new one builds its `Study` and calls `run`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, cast

from turnback.v1 import problem_pb2, scheme_pb2
from turnback_service.library.answer import Answer
from turnback_service.library.arguments import (
    FilePath,
    as_path,
    refuse,
    require_problem,
    require_type,
)
from turnback_service.library.given_trips import load_trips, study_of_trips
from turnback_service.library.running import ShowProgress, run
from turnback_service.library.server import Server, connected
from turnback_service.library.storing import load_schedule, load_scheme
from turnback_service.library.subjects import priced_result
from turnback_service.messages import responses
from turnback_service.messages.encode import encode
from turnback_service.messages.requests import DAY_TIME_LIMIT_SECONDS
from turnback_solver import (
    ComparisonStudy,
    DayPlanStudy,
    Demand,
    NamedDemand,
    NamedScheme,
    PlanStudy,
    Problem,
    Schedule,
    Scheme,
    Study,
    SweepStudy,
    TimetableStudy,
)
from turnback_solver.service_api import raise_if_any, scheme_faults, under

SchemeLike = Scheme | Answer | FilePath


def plan(
    problem: Problem,
    *,
    today: SchemeLike | Schedule | None = None,
    what_ifs: Iterable[str] = (),
    starting_scheme: SchemeLike | None = None,
    server: Server | str | None = None,
    progress: ShowProgress = True,
    **options: Any,
) -> Answer:
    """Chooses routes, stops and frequencies together with a repeating timetable.

    It finds the best service of each kind, from one all-stop route to several expresses, and
    recommends the simplest that is within 1% of the cheapest. Ctrl-C, or a notebook's stop button,
    returns the best plan so far.

    Args:
        problem: What to plan. A plan keeps its rules, timetable rules and plan rules.
        today: The scheme that runs now, to be given a timetable and priced in the same way: a
            `Scheme`, an `Answer` that has one, or a file of a scheme or a result. A `Schedule`, or
            a scheme that has one, is priced at its own times.
        what_ifs: Scenarios to plan as well, such as "demand_scale=1.2;train.fleet_size=24".
        starting_scheme: A scheme for the search to start from, in the same forms.
        server: As for `solve`.
        progress: As for `solve`.
        **options: `time_limit_seconds` (60 by default), `work_limit`, `seed` and `threads`.

    Returns:
        The answer for the recommended alternative. `alternatives` sets them all side by side, and
            `alternative` picks another. If there is no plan, it says why and what to change.

    Raises:
        InvalidInputError: An argument cannot be used.
        ServiceError: The server cannot be reached, or refuses the call.
    """
    if starting_scheme is not None:
        options["starting_scheme"] = _scheme("starting_scheme", starting_scheme, problem)
    if isinstance(today, Schedule):
        today = Scheme(routes=(), schedule=today)
    elif today is not None:
        today = _scheme("today", today, problem)
    study = PlanStudy(today=today, what_ifs=cast(Any, what_ifs))
    return run(problem, Study(plan=study), options, server, progress)


def plan_day(
    problem: Problem,
    *,
    today: Schedule | Answer | FilePath | None = None,
    what_ifs: Iterable[str] = (),
    starting_scheme: SchemeLike | None = None,
    server: Server | str | None = None,
    progress: ShowProgress = True,
    **options: Any,
) -> Answer:
    """Makes one timetable for a whole day: its routes, its bands, its trips and their blocks.

    It gives the same kinds of alternative as `plan`. Costs are for the day. Ctrl-C, or a
    notebook's stop button, returns the best day so far.

    Args:
        problem: What to plan. It needs `demand_periods`.
        today: The trips that run now, to be priced in the same way: a `Schedule`, the `Answer` of
            another day, or a file of either.
        what_ifs: As for `plan`.
        starting_scheme: The scheme of an hour, for the search to try in each band.
        server: As for `solve`.
        progress: As for `solve`.
        **options: `time_limit_seconds` (120 by default), `work_limit`, `seed` and `threads`.

    Returns:
        The answer for the recommended alternative, with `bands`, `trips`, `stop_times` and
            `blocks`. If a period cannot be served, it names that period and says what to change.

    Raises:
        InvalidInputError: An argument cannot be used.
        ServiceError: The server cannot be reached, or refuses the call.
    """
    if starting_scheme is not None:
        options["starting_scheme"] = _scheme("starting_scheme", starting_scheme, problem)
    options.setdefault("time_limit_seconds", DAY_TIME_LIMIT_SECONDS)
    study = DayPlanStudy(
        today=None if today is None else _schedule("today", today), what_ifs=cast(Any, what_ifs)
    )
    return run(problem, Study(day_plan=study), options, server, progress)


def solve(
    problem: Problem,
    *,
    starting_scheme: SchemeLike | None = None,
    server: Server | str | None = None,
    progress: ShowProgress = True,
    **options: Any,
) -> Answer:
    """Finds the cheapest scheme that it can within the time limit.

    Ctrl-C, or a notebook's stop button, ends the solve and returns the best scheme so far.

    Args:
        problem: What to solve.
        starting_scheme: A scheme to improve on: a `Scheme`, an `Answer` or a file.
        server: Solves there, not in this process: "HOST:PORT", or a `Server`.
        progress: Whether to print progress, or a function to call with each `Progress`. It is
            called on another thread.
        **options: Fields of the solver's `SolveOptions`, such as `time_limit_seconds` (60 by
            default), `seed`, `method="search"`, or `runnable=True` for a scheme with a timetable.

    Returns:
        The answer. If no scheme can keep the rules, it says why and what to change.

    Raises:
        InvalidInputError: An argument cannot be used.
        ServiceError: The server cannot be reached, or refuses the call.
    """
    if starting_scheme is not None:
        options["starting_scheme"] = _scheme("starting_scheme", starting_scheme, problem)
    return run(problem, None, options, server, progress)


def evaluate(
    problem: Problem,
    scheme: SchemeLike | Schedule,
    *,
    today: Schedule | Answer | FilePath | None = None,
    server: Server | str | None = None,
) -> Answer:
    """Prices a scheme or a list of trips as it is, and lists the rules that it breaks.

    A scheme is priced by the paper's model, and trips as a plan's are. They are a day's if they
    leave over more than 75 minutes and the problem has `demand_periods`.

    Args:
        problem: The line, demand, costs and rules to price it under.
        scheme: A `Scheme`, an `Answer` that has one, or a file of a scheme or a result. Or trips:
            a `Schedule`, such as an answer's after some edits, or a working timetable's tables.
        today: Trips to set beside these, in the same forms, or an `Answer` that has trips.
        server: As for `solve`.

    Returns:
        The answer. Its table "violations" is empty if every rule is kept.
    """
    require_problem(problem)
    trips = _trips("scheme", scheme, problem, wanted=today is not None)
    if trips or isinstance(scheme, Schedule):
        assert trips
        before = None if today is None else _trips("today", today, problem, wanted=True)
        return run(problem, study_of_trips(problem, trips, before), {}, server, progress=False)
    scheme = _scheme("scheme", scheme, problem)
    message = encode(scheme_pb2.Scheme, scheme)
    if server is None:
        response = responses.evaluate(problem, scheme)
    else:
        with connected(server) as client:
            response = client.evaluate(encode(problem_pb2.Problem, problem), message)
    return Answer(problem, priced_result(message, response, responses.validated(problem).rules))


def timetable(
    problem: Problem,
    scheme: SchemeLike,
    *,
    server: Server | str | None = None,
    progress: ShowProgress = True,
    **options: Any,
) -> Answer:
    """Finds the times of one hour's trains for a scheme, or says why it cannot be run.

    Args:
        problem: Its `timetable_rules` and its passing tracks decide what can be run.
        scheme: A `Scheme`, an `Answer` that has one, or a file of a scheme or a result.
        server: As for `solve`.
        progress: As for `solve`.
        **options: As for `solve`, such as `time_limit_seconds`.

    Returns:
        The answer. If a timetable was found, `stop_times` and the table "trips" hold it.
    """
    study = TimetableStudy(scheme=_scheme("scheme", scheme, problem))
    return run(problem, Study(timetable=study), options, server, progress)


def compare(
    problem: Problem,
    schemes: Mapping[str, SchemeLike] | None = None,
    *,
    server: Server | str | None = None,
    progress: ShowProgress = True,
    **options: Any,
) -> Answer:
    """Sets schemes side by side, each priced on the same problem.

    Args:
        problem: What to price them on.
        schemes: By name, as in `{"Today": today, "Proposed": answer}`. Without any, it compares
            the best all-stop route, the best scheme without expresses, and the best of all.
        server: As for `solve`.
        progress: As for `solve`.
        **options: As for `solve`.

    Returns:
        The answer, with the table "comparison". Its scheme is the cheapest that keeps the rules.
    """
    named = tuple(
        NamedScheme(name=name, scheme=_scheme(f"schemes[{name!r}]", scheme, problem))
        for name, scheme in _by_name("schemes", schemes).items()
    )
    return run(problem, Study(comparison=ComparisonStudy(schemes=named)), options, server, progress)


def sweep(
    problem: Problem,
    *,
    demand_levels: Iterable[float] = (),
    demands: Mapping[str, Demand | Problem] | None = None,
    fleet_sizes: Iterable[int] = (),
    passenger_weights: Iterable[float] = (),
    server: Server | str | None = None,
    progress: ShowProgress = True,
    **options: Any,
) -> Answer:
    """Finds the scheme that holds up best when the demand or the fleet changes.

    Each level, demand and fleet size is one scenario. With none, the levels are 0.5, 0.8, 1 and
    1.2. A scheme's regret in a scenario is what it costs there above that scenario's best.

    Args:
        problem: What the scenarios vary.
        demand_levels: Factors on the demand: 1.2 is 20% more.
        demands: Other demands by name, each a `Demand` or a problem that has it.
        fleet_sizes: Numbers of trains.
        passenger_weights: Factors on passengers' costs, for the trade-off against the operator's.
            Default: 0.25, 0.5, 1, 2 and 4.
        server: As for `solve`.
        progress: As for `solve`.
        **options: As for `solve`.

    Returns:
        The answer, with the tables "scenarios", "regret" and "trade-offs". Its scheme is the most
            robust: of those that break rules in the fewest scenarios, the least regretted.
    """
    named = tuple(
        NamedDemand(name=name, demand=each.demand if isinstance(each, Problem) else each)
        for name, each in _by_name("demands", demands).items()
    )
    lists: dict[str, Any] = {
        "demand_levels": demand_levels,
        "fleet_sizes": fleet_sizes,
        "passenger_weights": passenger_weights,
    }
    # The study turns arrays and ranges into tuples. A server reads an empty one as the default.
    given = SweepStudy(**lists)
    filled = {name: getattr(given, name) for name in lists if getattr(given, name) != ()}
    return run(problem, Study(sweep=SweepStudy(demands=named, **filled)), options, server, progress)


def _scheme(argument: str, given: SchemeLike, problem: Problem) -> Scheme:
    require_problem(problem)
    if isinstance(given, Answer):
        scheme = given.scheme or refuse(argument, f"is an answer without a scheme. {given}")
    else:
        scheme = load_scheme(given) if isinstance(given, str | os.PathLike) else given
    require_type(argument, scheme, Scheme)
    raise_if_any(under(argument, scheme_faults(scheme, problem)))
    return scheme


def _trips(
    argument: str, given: SchemeLike | Schedule, problem: Problem, *, wanted: bool
) -> Schedule | None:
    """Unless they are `wanted`, a scheme or a result is taken as a scheme."""
    if isinstance(given, str | os.PathLike):
        return load_trips(as_path(given, argument), problem, wanted=wanted)
    trips = (
        given
        if isinstance(given, Schedule)
        else getattr(given, "schedule", None)
        if wanted
        else None
    )
    return trips or (refuse(argument, "has no trips") if wanted else None)


def _schedule(argument: str, given: Schedule | Answer | FilePath) -> Schedule:
    if isinstance(given, Answer):
        is_day = given.result and given.result.day_plan
        return (given.schedule if is_day else None) or refuse(
            argument, f"is an answer without a day's trips: {given!r}"
        )
    schedule = load_schedule(given) if isinstance(given, str | os.PathLike) else given
    require_type(argument, schedule, Schedule)
    return schedule


def _by_name(argument: str, given: Mapping[str, Any] | None) -> Mapping[str, Any]:
    if not isinstance(given, Mapping | None):
        refuse(argument, 'must be a dict that names each, as in {"Today": ...}')
    return given or {}
