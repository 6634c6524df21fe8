import numpy as np

from poolmarket.heuristics import ga, tlbo


def rng():
    return np.random.default_rng(0)


def test_crossover_cuts_only_between_units():
    children = ga.crossed(np.zeros((200, 4, 6)), np.ones((200, 4, 6)), rng())
    assert (children == children[..., :1]).all()
    cuts = {tuple(child) for child in children[..., 0]}
    assert cuts == {(0, 0, 0, 0), (0, 0, 0, 1), (0, 0, 1, 1), (0, 1, 1, 1)}


def test_mutation_moves_a_switch_and_never_breaks_into_a_spell():
    day = np.arange(12) >= 6
    mutated = ga.mutated_at_switches(np.tile(day, (1000, 1, 1)), rng())[:, 0]
    stretches = {tuple(np.flatnonzero(child != day).tolist()) for child in mutated} - {()}
    assert {(5,), (6,), (4, 5), (0,), (11,)} <= stretches
    for changed in stretches:
        assert changed == tuple(range(changed[0], changed[-1] + 1))
        assert changed[0] in (0, 6) or changed[-1] in (5, 11)


def test_a_shift_moves_a_row_by_one_period():
    shifted = ga.shifted(np.tile(np.arange(4.0), (200, 1, 1)), rng())
    assert {tuple(row) for row in shifted[:, 0]} == {(0, 1, 2, 3), (1, 2, 3, 3), (0, 0, 1, 2)}


def test_the_teacher_is_set_against_the_mean_once_or_twice():
    genes = np.array([1.0] + [0.0] * 15).reshape(-1, 1, 1)
    steps = tlbo.teacher_step(genes, fitness=genes.ravel(), rng=rng())
    assert set(steps.ravel()) == {1 - 1 / 16, 1 - 2 / 16}


def test_a_learner_moves_towards_a_better_student_and_away_from_a_worse():
    genes = np.array([0.25, 0.75]).reshape(-1, 1, 1)
    assert tlbo.learner_step(genes, np.array([2.0, 1.0]), rng()).ravel().tolist() == [-0.5, -0.5]
