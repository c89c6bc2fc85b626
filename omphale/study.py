"""The public face: `Study` and `Run`. Each method lives with its job, in `omphale.api`."""

from omphale.api.backtest.backtesting import Backtesting
from omphale.api.demo import Demonstrating
from omphale.api.derived.deriving import Deriving
from omphale.api.growth.decomposing import Decomposing, RunDecomposing
from omphale.api.growth.stable import RunStabilising, Stabilising
from omphale.api.importing import Importing
from omphale.api.projecting.referencing import Referencing
from omphale.api.projecting.running import Running
from omphale.api.publishing.mapping import Mapping
from omphale.api.publishing.plotting import Plotting
from omphale.api.publishing.reporting import Reporting, RunReporting
from omphale.api.simulation.simulating import Simulating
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
