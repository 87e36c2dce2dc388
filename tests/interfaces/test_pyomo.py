import pytest

pyo = pytest.importorskip("pyomo.environ")

import pyomo.kernel as pmo  # noqa: E402
from pyomo.contrib.solver.common import factory, results, util  # noqa: E402
from pyomo.gdp import Disjunction  # noqa: E402
from pyomo.mpec import Complementarity, complements  # noqa: E402
from pyomo.network import Arc, Port  # noqa: E402

import ipsolve.pyomo  # noqa: E402


def workshop():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.NonNegativeReals)
    x = model.x
    model.profit = pyo.Objective(expr=3 * x[0] + 2 * x[1] + x[2] + 1, sense=pyo.maximize)
    model.wood = pyo.Constraint(expr=sum(x.values()) + 1 <= 5)
    model.hours = pyo.Constraint(expr=(1, x[0] + x[2], 2.5))
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def condition(model, **options):
    return pyo.SolverFactory("ipsolve").solve(model, options=options).solver.termination_condition


def test_values_and_prices():
    model = workshop()
    assert pyo.check_optimal_termination(pyo.SolverFactory("ipsolve").solve(model))
    assert pyo.value(model.profit) == pytest.approx(11.5)
    assert [model.dual[model.wood], model.dual[model.hours], model.rc[model.x[2]]] == pytest.approx([2, 1, -2])
    model.x[0].fix(1)
    assert condition(model) == "optimal" and pyo.value(model.profit) == pytest.approx(10)


def test_quadratic_parts():
    model = pyo.ConcreteModel()
    x, y = model.x, model.y = pyo.Var(), pyo.Var()
    model.cost = pyo.Objective(expr=(x - 3) ** 2 + (y - 3) ** 2 + (x - y) ** 2)
    model.ellipse = pyo.Constraint(expr=x**2 + x * y + y * x + 2 * y**2 + x**2 <= 6)
    assert condition(model) == "optimal" and pyo.value(model.cost) == pytest.approx(8)


def test_other_verdicts():
    model = workshop()
    assert condition(model, max_iter=0, presolve=False) == "maxIterations"
    model.wood.deactivate()
    assert condition(model) == "unbounded"
    model.x[0].setlb(3)
    assert condition(model) == "infeasible"


def test_what_is_refused():
    model = workshop()
    model.x[0].domain = pyo.Integers
    with pytest.raises(ipsolve.InputError, match="relax=True"):
        condition(model)
    model.wave = pyo.Constraint(expr=pyo.sin(model.x[1]) <= 0)
    with pytest.raises(ipsolve.InputError, match="'wave' is neither"):
        condition(model, relax=True)


PARTS = {
    "Disjunction": lambda m: Disjunction(expr=[[m.x[0] <= 1], [m.x[1] <= 1]]),
    "Complementarity": lambda m: Complementarity(expr=complements(m.x[0] >= 0, m.x[1] >= 0)),
    "LogicalConstraint": lambda m: pyo.LogicalConstraint(expr=pyo.land(m.flag, ~m.flag)),
    "Arc": lambda m: Arc(source=m.outlet, destination=m.inlet),
    "SOSConstraint": lambda m: pyo.SOSConstraint(var=m.x, sos=1),
}


def workshop_with(kind):
    model = workshop()
    model.flag, model.inner = pyo.BooleanVar(), pyo.Block()
    model.outlet, model.inlet = Port(initialize={"flow": model.x[0]}), Port(initialize={"flow": model.x[1]})
    model.inner.part = PARTS[kind](model)
    return model


@pytest.mark.parametrize("kind", PARTS)
def test_a_component_is_never_left_out(kind):
    model = workshop_with(kind)
    with pytest.raises(ipsolve.InputError, match=f"the {kind} 'inner.part'"):
        condition(model)
    model.inner.deactivate()
    assert condition(model) == "optimal"


def test_a_transformed_component_counts():
    model = workshop_with("Arc")
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    assert condition(model) == "optimal" and pyo.value(model.profit) == pytest.approx(11)


def test_an_abstract_model_is_refused():
    with pytest.raises(ipsolve.InputError, match="create_instance"):
        condition(pyo.AbstractModel())


def test_everyday_keywords(tmp_path, capsys):
    model, solver = workshop(), pyo.SolverFactory("ipsolve", solver_io=None)
    solver.options.tol = 1e-9
    assert solver.available() and not solver.warm_start_capable()
    usual = {"symbolic_solver_labels": True, "keepfiles": False, "suffixes": ["dual"], "timelimit": 60}
    answer = solver.solve(model, load_solutions=False, tee=True, logfile=tmp_path / "log", **usual)
    assert model.x[0].value is None and "primal obj" in capsys.readouterr().out == (tmp_path / "log").read_text()
    model.solutions.load_from(answer)
    assert [model.x[0].value, model.dual[model.wood], answer.problem.upper_bound] == pytest.approx([2.5, 2, 11.5])


def test_the_options_of_one_solve_do_not_stay():
    records = []
    solver = ipsolve.pyomo.IPSOLVE({"presolve": False, "callback": records.append, "parameters": {}})
    assert solver.solve(workshop(), options_string="max_iter=1").solver.termination_condition == "maxIterations"
    assert pyo.check_optimal_termination(solver.solve(workshop())) and records[-1] == solver.result.log[-1]


def test_a_kernel_model():
    block = pmo.block()
    block.x, block.dual = pmo.variable(lb=0), pmo.suffix(direction=pmo.suffix.IMPORT)
    block.goal, block.row = pmo.objective(3 * block.x), pmo.constraint(block.x >= 2)
    assert condition(block) == "optimal" and [block.x.value, block.dual[block.row]] == pytest.approx([2, 3])


def test_the_new_interface():
    model, solver = workshop(), factory.SolverFactory("ipsolve")
    answer = solver.solve(model, time_limit=60, threads=1, solver_options={"tol": 1e-9})
    assert answer.solution_status == results.SolutionStatus.optimal
    assert [answer.incumbent_objective, pyo.value(model.profit)] == pytest.approx([11.5, 11.5])
    assert answer.solution_loader.get_duals([model.wood]) == {model.wood: pytest.approx(2)}
    model.x[0].setlb(3)
    with pytest.raises(util.NoOptimalSolutionError):
        solver.solve(model)
    answer = solver.solve(model, raise_exception_on_nonoptimal_result=False, load_solutions=False)
    assert answer.termination_condition == results.TerminationCondition.provenInfeasible


@pytest.mark.parametrize("sign", [1, -1])
def test_a_cone_with_a_constant(sign):
    model = pyo.ConcreteModel()
    x, y, z = model.x, model.y, model.z = pyo.Var(bounds=(1, 2)), pyo.Var(bounds=(2, 3)), pyo.Var(bounds=(0, None))
    body = x**2 + y**2 + 4 - z**2
    model.cone, model.cost = pyo.Constraint(expr=body <= 0 if sign > 0 else -body >= 0), pyo.Objective(expr=z)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert condition(model) == "optimal" and z.value == pytest.approx(3)
    assert model.dual[model.cone] == pytest.approx(-sign / 6, abs=1e-4)
    model.hollow = pyo.Constraint(expr=x**2 - 4 <= z**2)
    with pytest.raises(ipsolve.InputError, match="'hollow' is nonconvex"):
        condition(model)


def test_the_advice_on_integers_works_and_the_time_is_reported():
    model = workshop()
    model.x[0].domain = pyo.NonNegativeIntegers
    found = pyo.SolverFactory("ipsolve").solve(model, relax=True)
    assert pyo.value(model.profit) == pytest.approx(11.5) and found.solver.time > 0
