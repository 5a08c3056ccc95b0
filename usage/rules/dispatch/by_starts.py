"""The exact optimum under a start limit alone: the best profit with k starts, one pass for each k."""

import numpy as np

from usage.rules.dispatch.problem import OFF, Array, Problem, Schedule

METHOD = "dynamic programme over starts"


def _passes(problem: Problem, most: int) -> tuple[list[float], list[Array], Array]:
    """For each k: the best profit, and the best before each hour at which the unit is off and free to start."""
    plant, hours = problem.plant, len(problem.prices)
    (level,), up, down = plant.levels, plant.min_up, plant.min_down
    earned = np.r_[0, np.cumsum(problem.margins(level))]
    profits, free = problem.passes.setdefault(
        (plant, problem.prices.tobytes()), ([0.0], [np.zeros(hours + 1)])
    )
    while len(profits) <= most:
        entering = np.maximum.accumulate(free[-1][:hours] - earned[:hours]) - level.start_cost
        stopped = np.zeros(hours + 1)
        stopped[up:] = earned[up:] + entering[: max(0, hours + 1 - up)]
        np.maximum.accumulate(stopped, out=stopped)
        profit = max(stopped[-1], earned[-1] + entering[-1])
        following = np.concatenate((np.zeros(down), stopped))[: hours + 1]
        if profit <= profits[-1] + 1e-7 and np.all(following <= free[-1] + 1e-7):
            break
        profits.append(float(profit))
        free.append(following)
    return profits[: most + 1], free[: most + 1], earned


def best_schedule(problem: Problem, starts: int) -> Schedule:
    """For a unit with one level. Walks back through the passes, one run at a time."""
    profits, free, earned = _passes(problem, starts)
    plant, hours = problem.plant, len(problem.prices)
    levels, last_stop = np.full(hours, OFF), hours
    for before in reversed(free[:-1]):
        if last_stop <= 0:
            break
        entering = before[:last_stop] - earned[:last_stop] - plant.levels[0].start_cost
        best, ending = np.maximum.accumulate(entering), np.zeros(last_stop + 1)
        ending[plant.min_up :] = (
            earned[plant.min_up : last_stop + 1] + best[: max(0, last_stop + 1 - plant.min_up)]
        )
        if last_stop == hours:
            ending[-1] = earned[-1] + best[-1]
        stop = int(ending.argmax())
        if not stop:
            break
        start = int(entering[: stop if stop == hours else stop - plant.min_up + 1].argmax())
        levels[start:stop], last_stop = 0, start - plant.min_down
    return Schedule(profits[-1], profits[-1], levels, problem.best_output(levels), METHOD)


def profits_by_starts(problem: Problem, most: int, config_id: str = "") -> list[float]:
    """The best profit with each number of starts from 0 to `most`, under no other limit."""
    if len(problem.plant.levels) == 1 and problem.plant.levels[0].implied_starts == 1:
        profits = _passes(problem, most)[0]
        return profits + profits[-1:] * (most + 1 - len(profits))
    return _profits_by_hour(problem, most, config_id)


def _profits_by_hour(problem: Problem, most: int, config_id: str) -> list[float]:
    """For an MSG, a state is its level and how long it has been on or off, with a profit for each k."""
    plant, moves = problem.plant, problem.plant.moves
    margins = np.array([problem.margins(level) for level in plant.levels]).T[:, :, None, None]
    on = np.full((len(plant.levels), plant.min_up, most + 1), -np.inf)
    off = np.full((plant.min_down, most + 1), -np.inf)
    off[-1] = 0

    def aged(states: Array) -> Array:
        older = np.full_like(states, -np.inf)
        older[..., 1:, :] = states[..., :-1, :]
        np.maximum(older[..., -1, :], states[..., -1, :], out=older[..., -1, :])
        return older

    for margin in margins:
        stayed, next_off = aged(on), aged(off)
        next_on = stayed.copy()
        np.maximum(next_off[0], on[:, -1].max(0), out=next_off[0])
        for move in moves:
            if move.target is not None:
                spent = move.starts * (config_id in ("", plant.levels[move.target].config_id))
                source = off[-1:] if move.source is None else stayed[move.source]
                target = next_on[move.target, : len(source), spent:]
                np.maximum(target, source[:, : target.shape[1]] - move.cost, out=target)
        on, off = next_on + margin, next_off
    return np.maximum(on.max((0, 1)), off.max(0)).tolist()
