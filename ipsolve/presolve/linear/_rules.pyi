from ipsolve.base.arrays import Indices, Vector
from ipsolve.base.csc import Csc
from ipsolve.problem import Problem
from ipsolve.problem.constraints import Cones

class PostsolveStack:
    def forward(self, x: Vector, y: Vector) -> None: ...
    def postsolve(
        self, x: Vector, y: Vector, reduced_costs: Vector, is_certificate: bool, is_polished: bool
    ) -> None: ...

class Workspace:
    removed_lines: int
    costs: Vector
    constant: float
    stack: PostsolveStack
    farkas: dict[int, float]
    ray: dict[int, float]

def apply_rules(problem: Problem, cones: Cones) -> Workspace: ...
def surviving(w: Workspace, axis: int) -> tuple[Indices, Vector, Vector]: ...
def plain_columns(w: Workspace, cones: Cones) -> Indices: ...
def constraint_matrix(w: Workspace, columns: Indices, row_numbers: Indices) -> tuple[Vector, Indices, Indices]: ...
def add_transposed_product(matrix: Csc, vector: Vector, factor: float, out: Vector) -> None: ...
