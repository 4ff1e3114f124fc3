"""Three models of the acceleration factor: the paper model, a corrected and a calibrated one.

>>> from pkafast import costmodel
>>> costs = costmodel.UnitCosts(u_a=2.2238e-7, u_m=2.3384e-7)
>>> round(costmodel.tau(250_000, 250_000, costs), 3)
1.208
"""

from .._public import set_public_module as _set_public_module
from ._calibration import calibrate
from ._formulas import UnitCosts, break_even, ross_crossover, tau, tau_limits
from ._machine_model import MachineModel
from ._measure import measure
from ._operations import OperationCost, measure_operations, measure_unit_costs

_set_public_module(__name__, MachineModel, OperationCost, UnitCosts)

__all__ = [
    "MachineModel",
    "OperationCost",
    "UnitCosts",
    "break_even",
    "calibrate",
    "measure",
    "measure_operations",
    "measure_unit_costs",
    "ross_crossover",
    "tau",
    "tau_limits",
]
