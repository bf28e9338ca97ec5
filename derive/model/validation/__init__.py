"""What makes a problem ill posed, checked as far as its known values allow."""

from derive.model.system import System
from derive.model.validation.geometry import check_room, check_start, check_tangent, check_walls
from derive.model.validation.period import check_period
from derive.model.validation.pushes import check_pushes
from derive.model.validation.tensors import check_tensors
from derive.model.validation.values import check_names, check_values


def validate(system: System) -> None:
    """Raise an InputError that names the first fault. Each check relies on those before it."""
    check_names(system)
    check_values(system)
    check_walls(system)
    check_start(system)
    check_room(system)
    check_tensors(system)
    check_pushes(system)
    check_tangent(system)
    check_period(system)
