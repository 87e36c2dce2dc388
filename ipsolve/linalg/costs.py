"""The rates of the cost models. Choices rest on these and not on a clock, so that runs repeat exactly."""

SECONDS_AN_OPERATION = 3e-11  # at the dgemm rate
SINGLE_SAVING_AN_OPERATION = 3e-12  # what single precision saves at least
SECONDS_TO_CALL_FACTOR, SECONDS_TO_CALL_SOLVE = 6e-6, 2e-6
SECONDS_A_SLACK, SECONDS_A_DIRECTION = 1e-8, 3e-5  # of a direction, beside its solve: passes, and Python's calls

# In operations at the dgemm rate.
SCATTER_COST = 30.0  # adding to one entry of a dense matrix
MOVE_COST = 40.0  # one number gathered or scattered for the Schur complement
LANE_COST = 50.0  # a multiplication in all lanes, from indexed operands
PASS_COST = 50.0  # an entry in a pass over the semidefinite blocks
LANCZOS_COST = 300.0  # an entry in their step lengths
BLOCK_COST = 1e4  # the calls for one block, however small
EIGENVALUE_COST, EIGENVECTOR_COST = 30.0, 6e3  # of a corrector or a scaled space: times the order cubed, and squared
EIGEN_CALLS_COST = 5e6  # and the Python calls for it
