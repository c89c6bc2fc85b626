"""The public face: `Study` and `Run`. Each method lives with its job, in `omphale.api`."""

from omphale.api.backtesting import Backtesting
from omphale.api.decomposing import Decomposing, RunDecomposing
from omphale.api.demo import Demonstrating
from omphale.api.deriving import Deriving
from omphale.api.importing import Importing
from omphale.api.mapping import Mapping
from omphale.api.plotting import Plotting
from omphale.api.referencing import Referencing
from omphale.api.reporting import Reporting, RunReporting
from omphale.api.running import Running
from omphale.api.simulating import Simulating
from omphale.api.stable import RunStabilising, Stabilising
from omphale.api.status import Describing


class Run(
    Deriving,
    Mapping,
    Plotting,
    RunReporting,
    RunDecomposing,
    RunStabilising,
):
    """A stored projection. Its tables come as pandas DataFrames."""


class Study(
    Demonstrating,
    Importing,
    Describing,
    Referencing,
    Running,
    Reporting,
    Backtesting,
    Simulating,
    Decomposing,
    Stabilising,
):
    """A folder of pyramids, trends and runs. `Study(path)` opens one; `Study.init` makes one."""

    run_class = Run
