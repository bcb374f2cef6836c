"""Water hammer in pipes and networks.

    case = kinepipe.Case.load("dam.toml")
    results = kinepipe.run(case.with_values({"device.lake.head": "980 ft"}))
    results.series["gate.head_m"].max()

Results are SI. Tables have the columns of the files that the command line writes.
"""

from kinepipe._case import Case
from kinepipe._device import Device, Flow, Fluid, Output, Parameter, Step
from kinepipe._errors import Error, InputError, KinepipeWarning, RunError
from kinepipe._fit import Fit, fit
from kinepipe._native import VERSION as _VERSION
from kinepipe._native import Curve
from kinepipe._results import Results, SteadyState
from kinepipe._run import run, steady
from kinepipe._size import Sizing, size
from kinepipe._sweep import SweepResults, sweep
from kinepipe._table import Table

__version__: str = _VERSION

__all__ = [
    "Case",
    "Curve",
    "Device",
    "Error",
    "Fit",
    "Flow",
    "Fluid",
    "InputError",
    "KinepipeWarning",
    "Output",
    "Parameter",
    "Results",
    "RunError",
    "Sizing",
    "SteadyState",
    "Step",
    "SweepResults",
    "Table",
    "fit",
    "run",
    "size",
    "steady",
    "sweep",
]
