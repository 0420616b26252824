"""A sparse integer program, solved in exact arithmetic by CP-SAT.

It fills CP-SAT's message directly. The modelling layer above that imports pandas, and takes longer
to set up than most of these programs take to solve.
"""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from ortools.sat.python import cp_model_helper as sat
from scipy import sparse

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Budget, Clock, OutOfEffort, OutOfTime

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, variables and coefficients, broadcast against each other."""

UNBOUNDED = 1 << 60
_SET_UP_EFFORT = 0.002
_MOST_FOR_PRESOLVE = 2.0**30


class Program:
    def __init__(self) -> None:
        self._upper: list[Ints] = []
        self._terms: list[Ints] = []
        self._limits: list[Ints] = []
        self._n_variables = self._n_rows = 0
        self._objective: tuple[Ints, Ints] | None = None
        self._hints: list[tuple[Ints, Ints]] = []
        self.bound, self.is_optimal = 0, False
        """What `solve` has proved about an objective that is never negative."""

    def variables(self, upper: ArrayLike) -> Ints:
        """New variables from 0 to `upper`, in its shape."""
        upper = ints(upper)
        self._upper.append(upper.ravel())
        self._n_variables += upper.size
        return np.arange(self._n_variables - upper.size, self._n_variables).reshape(upper.shape)

    def require(
        self, count: int, *terms: Term, least: ArrayLike = -UNBOUNDED, most: ArrayLike = UNBOUNDED
    ) -> None:
        """Add `count` rows, each of which sums its terms and keeps within its limits."""
        for rows, variables, coefficients in terms:
            columns = np.broadcast_arrays(ints(rows) + self._n_rows, variables, coefficients)
            self._terms.append(ints(columns).reshape(3, -1))
        self._limits.append(ints([np.broadcast_to(limit, count) for limit in (least, most)]))
        self._n_rows += count

    def minimise(self, variables: Ints, costs: Ints) -> None:
        self._objective = variables, costs

    def hint(self, variables: Ints, values: Ints) -> None:
        self._hints.append((variables, values))

    def solve(self, budget: Budget, **parameters: Any) -> Ints | None:
        """The values of a solution, or None if it is proved that there is none.

        With an objective it is the best solution found within the budget.
        """
        budget.spend(_SET_UP_EFFORT + self._n_variables * 1e-5)
        model, settings, solver = sat.CpModelProto(), sat.SatParameters(), sat.SolveWrapper()
        terms = np.hstack(self._terms)
        if not self._write(model, terms, budget.clock):
            return None
        defaults = {
            "num_workers": 1,
            "linearization_level": 2,
            "catch_sigint_signal": False,
            "random_seed": budget.seed % 2**31,
            "max_deterministic_time": max(budget.effort, _SET_UP_EFFORT),
            "max_time_in_seconds": budget.clock.remaining,
        }
        for name, value in (defaults | self._safeguards(terms) | parameters).items():
            setattr(settings, name, value)
        solver.set_parameters(settings)
        with budget.clock.interrupting(solver.stop_search):
            response = solver.solve(model)
        with contextlib.suppress(OutOfTime):  # An answer counts, however late.
            budget.spend(response.deterministic_time)
        self.is_optimal = response.status == sat.CpSolverStatus.OPTIMAL
        if response.status != sat.CpSolverStatus.INFEASIBLE:
            self.bound = max(0, response.inner_objective_lower_bound)
        if response.status in (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.FEASIBLE):
            return ints(list(response.solution))
        if response.status == sat.CpSolverStatus.INFEASIBLE:
            return None
        if response.status == sat.CpSolverStatus.MODEL_INVALID:
            raise RuntimeError(f"the integer program is invalid: {response.solution_info}")
        budget.clock.check()
        raise OutOfEffort

    def _safeguards(self, terms: Ints) -> dict[str, Any]:
        """The presolve of OR-Tools 9.15 can cut off the optimum, and so prove what is false.

        Its search for rows that include others is reported to do so. With sums beyond 32 bits it
        happens often, and goes away without symmetries too, so those get no presolve at all.
        """
        rows, variables, coefficients = terms
        reach = np.abs(coefficients) * np.concatenate(self._upper, dtype=float)[variables]
        costs = 0 if self._objective is None else np.abs(self._objective[1]).sum(dtype=float)
        if max(np.bincount(rows, reach).max(initial=0), costs) > _MOST_FOR_PRESOLVE:
            return {"cp_model_presolve": False, "symmetry_level": 0}
        return {"presolve_inclusion_work_limit": 0}

    def _write(self, proto: Any, terms: Ints, clock: Clock) -> bool:
        """Fill the model. False if some row's own limits cross."""
        least, most = np.hstack(self._limits)
        if np.any(least > most):
            return False
        for upper in np.concatenate(self._upper).tolist():
            proto.variables.add().domain.extend((0, upper))
        rows, variables, coefficients = terms
        shape = self._n_rows, self._n_variables
        matrix = sparse.csr_array((coefficients, (rows, variables)), shape)
        matrix.eliminate_zeros()
        starts, indices, data = (a.tolist() for a in (matrix.indptr, matrix.indices, matrix.data))
        for row, limits in enumerate(zip(least.tolist(), most.tolist(), strict=True)):
            clock.check()
            if limits == (-UNBOUNDED, UNBOUNDED):
                continue
            linear = proto.constraints.add().linear
            linear.vars.extend(indices[starts[row] : starts[row + 1]])
            linear.coeffs.extend(data[starts[row] : starts[row + 1]])
            linear.domain.extend(limits)
        if self._objective is not None:
            proto.objective.vars.extend(self._objective[0].tolist())
            proto.objective.coeffs.extend(self._objective[1].tolist())
        for variables, values in self._hints:
            proto.solution_hint.vars.extend(variables.tolist())
            proto.solution_hint.values.extend(values.tolist())
        return True
