"""ε-MOGA: its archive, its decoder, and its points against the exact front."""

import numpy as np
import pytest
from small_sizing import mixed, part, sunny

import poolmarket as pm
from poolmarket.studies.sizing.design import front_point
from poolmarket.studies.sizing.moga.archive import archived, hypervolume
from poolmarket.studies.sizing.moga.decoder import Decoder
from poolmarket.studies.sizing.study import prepare

QUICK = {"method": "moga", "population": 40, "generations": 40, "points": 4}


def test_the_archive_keeps_the_ends_and_one_member_of_a_box():
    # In boxes of 5, (3, 4) is nearer the centre than (4.5, 3.5), and its box dominates (1, 8)'s.
    objectives = np.array([[4.5, 3.5], [10, 0], [3, 4], [1, 8], [0, 10], [6, 6]])
    assert archived(objectives, boxes=2).tolist() == [4, 2, 1]


def test_hypervolume_is_the_area_dominated():
    front = np.array([[0.0, 10], [5, 5], [10, 0]])
    assert hypervolume(front, front) == pytest.approx((5 * 1 + 5 * 6 + 1 * 11) / 121)


def tangled():
    other = {"name": "pond", "generate_max_mw": 1, "pump_max_mw": 2, "units": 2}
    other |= {"energy_max_mwh": 20, "initial_mwh": 10, "final_mwh": 4, "cost_per_mwh": 2}
    changes = {
        "storage": [*mixed().storage, other],
        "storage.lake.leakage_per_hour": 0.004,
        "storage.lake.lower_initial_mwh": 30,
        "sizing.pump_max_mw": [part("pond", 3, 4)],
        "thermal.G.min_up_hours": 12,
        "thermal.G.min_mw": 8,
        "interconnector": [{"name": "tie", "max_mw": 2, "min_mw": 0.5, "tariff": [-1, 30, 5, 90]}],
        "sizing.days": [{"weight": 2}, {"weight": 1}],
    }
    return mixed().set_all(changes)


def test_the_decoder_scores_what_the_validator_and_the_books_find():
    study = prepare(tangled())
    decoder = Decoder(study)
    genes = decoder.random_genes(60, np.random.default_rng(0))
    objectives, penalty = decoder.scores(genes)
    points = [front_point(study, decoder.design(member), "heuristic") for member in genes]
    assert 0 < np.count_nonzero(penalty) < len(genes)
    assert [bool(point.violations) for point in points] == (penalty > 0).tolist()
    found = np.array([(point.deficit_mw, point.daily_cost) for point in points])
    assert found == pytest.approx(objectives, abs=1e-4)


@pytest.mark.parametrize(("make", "seed"), [(mixed, 0), (mixed, 1), (tangled, 2)])
def test_no_point_beats_the_exact_front(make, seed):
    sizing = pm.size(make(), seed=seed, **QUICK)
    front, curve = sizing.front, sizing.heuristic["convergence"]["hypervolume"]
    assert (sizing.status, sizing.violations, len(front)) == ("heuristic", [], 4)
    assert (front["daily_cost"] >= front["bound"] - 1e-4).all()
    assert (front["distance"] >= 0).all()
    assert curve[-1] > curve[0]


def test_it_comes_near_the_front_known_by_hand():
    front = pm.size(sunny(), **QUICK).front
    deficit = front["deficit_mw"]
    fuel = 120 * (np.minimum(6, 10 - deficit) + np.maximum(5 - deficit, 0))
    by_hand = fuel + 300 * np.maximum(4 - deficit, 0)
    assert front["optimum"].tolist() == pytest.approx(by_hand.tolist(), abs=0.01)
    assert front["daily_cost"].tolist() == pytest.approx(by_hand.tolist(), abs=25)


class NoSolver:
    def solve(self, problem, options):
        pytest.fail("the solver was called")


def test_the_search_is_seeded_and_calls_no_solver():
    options = QUICK | {"optimum": False, "solver": NoSolver()}
    first, again, other = (pm.size(mixed(), seed=seed, **options) for seed in (3, 3, 4))
    assert first.to_dict() == again.to_dict()
    assert first.heuristic["archive"] != other.heuristic["archive"]
    assert (first.heuristic["proof"], first.heuristic["distance"]) == ("skipped", None)


@pytest.mark.parametrize("must_run", [False, True], ids=["measured", "with a violation"])
def test_a_saved_search_opens_whole(tmp_path, must_run):
    day = sunny().set_all({"thermal.G.min_mw": 6, "thermal.G.must_run": must_run})
    sizing = pm.size(day, optimum=not must_run, **QUICK)
    sizing.save(tmp_path)
    assert pm.load_result(tmp_path).to_dict() == sizing.to_dict()


def test_an_interruption_keeps_the_archive():
    def interrupt(at):
        if at.task.startswith("generation 5 "):
            raise KeyboardInterrupt

    sizing = pm.size(mixed(), progress=interrupt, **QUICK)
    assert (sizing.status, len(sizing.front)) == ("interrupted", 4)
    assert "after 5 of 40 generations" in sizing.notes[0]


def test_an_infeasible_point_says_what_it_violates():
    day = sunny().set_all({"thermal.G.min_mw": 6, "thermal.G.must_run": True})
    sizing = pm.size(day, optimum=False, **QUICK)
    assert [(v["rule"], v["period"]) for v in sizing.violations] == [("balance", 2)]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"reserve.mw": 1}, QUICK, "cannot honour a reserve requirement"),
        ({"thermal.G.ramp_up_mw_per_hour": 1}, QUICK, "ramp_up_mw_per_hour of 'G'"),
        ({}, {"method": "mogga"}, "did you mean moga"),
        ({}, {"generations": 5}, "generations is for a heuristic"),
        ({}, QUICK | {"seed": -1}, "seed must be at least 0"),
    ],
)
def test_what_it_cannot_do_is_refused(changes, options, message):
    with pytest.raises(pm.CaseError, match=message):
        pm.size(sunny().set_all(changes), **options)
