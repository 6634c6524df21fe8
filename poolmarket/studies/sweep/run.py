"""Many runs of one case, over a grid or a list of changes."""

from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from poolmarket.market.base.errors import (
    CaseError,
    PoolmarketError,
    log_notes,
    require_number,
    some_of,
)
from poolmarket.output.saving import result_folder, store
from poolmarket.output.workbook import is_workbook
from poolmarket.stages.options import (
    CaseLike,
    Rule,
    RunKeywords,
    RunOptions,
    listed_rules,
    takes_options,
)
from poolmarket.studies.sweep.plan import Plan
from poolmarket.studies.sweep.points import grid, require_known_keys
from poolmarket.studies.sweep.result import FILES, Sweep
from poolmarket.studies.sweep.run_row import RunRow
from poolmarket.studies.sweep.table import NOT_RUN, tabulate
from poolmarket.studies.sweep.task import Finished, Job
from poolmarket.studies.sweep.workers.cluster import run_on_cluster
from poolmarket.studies.sweep.workers.local import run_locally
from poolmarket.studies.sweep.workers.progress import Show, shown

if TYPE_CHECKING:
    import pandas as pd


@takes_options()
def sweep(
    case: CaseLike,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    changes: "Iterable[Mapping[str, Any]] | pd.DataFrame | str | PathLike[str] | None" = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool | Show = True,
    pricing: Rule | Sequence[Rule] | None = None,
    **keywords: Unpack[RunKeywords],
) -> Sweep:
    """Run a case at every combination of `vary`, for each of `changes`, under each `pricing` rule.

    Keys are those of `Case.set`, and "pricing" and "without". `changes` holds a dict for each run,
    or is a DataFrame or CSV file with a row for each. With `out`, each run is kept there at once,
    and the same call resumes. `jobs` is the number of processes, by default one for each core;
    `scheduler` is a dask cluster's address, or a Client. `progress` may be a function of the runs
    done and their total. The other options are those of `run`, but for `write_model`. Ctrl-C keeps
    the finished runs.
    """
    if jobs is not None:
        require_number("jobs", jobs, Integral, 1, 1024)
        if scheduler is not None:
            raise CaseError("jobs is for this machine, and a scheduler has its own; leave one out")
    rules = listed_rules(pricing)
    first, *others = rules
    options = RunOptions(pricing=first, **keywords).checked(solved_here=scheduler is None)
    base = options.applied_to(case)
    for rule in others:
        base.set("market.pricing", rule)  # refuses a mistyped one
    keys, points = grid({} if vary is None else vary, changes, rules if others else ())
    require_known_keys(base, points)
    job = Job(base, options.beside_the_case())
    plan = Plan(job, points)
    inputs = tuple(plan.files)
    if isinstance(changes, str | PathLike):
        inputs += (Path(changes),)
    if out is not None and is_workbook(Path(out)):
        raise CaseError(f"{out}: a sweep keeps its runs in a folder, not a workbook; name one")
    result_folder.require_study_folder(out, FILES, inputs)

    with store.opened(None if out is None else Path(out), "sweep") as kept:
        rows = _reusable(kept, plan, out)
        reused = sum(run in rows for run in plan.runs)
        rows |= plan.unreadable
        tasks = plan.tasks(rows)
        if scheduler is None:
            as_completed = run_locally(job, tasks, jobs)
        else:
            as_completed = run_on_cluster(job, tasks, scheduler)
        try:
            _collect(as_completed, rows, kept, plan.runs, progress)
        except PoolmarketError as error:
            if out is not None and rows:
                error.args = (f"{error}\nThe finished runs are in {out}; sweep again to resume.",)
            raise
        in_order = [rows.get(run, NOT_RUN) for run in plan.runs]
        table = tabulate(base, keys, points, in_order, reused)
        result = Sweep(base, table, options.deciding(), inputs)
        if out is not None:
            result.save(out)
    log_notes(result.notes)
    return result


def _reusable(kept: store.Store, plan: Plan, out: object) -> dict[str, RunRow]:
    found = {run: RunRow.from_json(saved) for run in plan.runs if (saved := kept.get(run))}
    if out is not None and plan.unvouched_code:
        note = (
            f"runs that use your own {some_of(plan.unvouched_code)} cannot be resumed, since a "
            "change to it would go unseen; give it a `fingerprint`, some text that you change "
            "whenever it changes"
        )
        log_notes([note])
    elif not found and kept.keys() - set(plan.runs):
        log_notes([f"{out} holds runs of another case, grid, options or version; none is used"])
    return found


def _collect(
    as_completed: Generator[Finished, None, None],
    rows: dict[str, RunRow],
    kept: store.Store,
    runs: list[str],
    progress: bool | Show,
) -> None:
    """Add each run to `rows` as it finishes, until the last or Ctrl-C."""
    points = Counter(runs)
    done = sum(points[run] for run in rows)
    with (
        suppress(KeyboardInterrupt),
        closing(as_completed),
        shown(progress, done, len(runs)) as show,
    ):
        for run, row in as_completed:
            if row.status != "failed":  # which may be the machine's fault, so try it again
                kept.keep(run, row.to_saved())
            rows[run] = row
            done += points[run]
            show(done, len(runs))
