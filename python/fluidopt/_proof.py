"""The plan and the prices as a solution file holds them.

Programs unpack them as tuples, so the times that items have of their own are attributes beside the
tuples' fields.
"""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class _PlanFields(NamedTuple):
    times: Array
    amounts: dict[str, Array]


class Plan(_PlanFields):
    """The plan of a solution file: amounts by activity and interval. Those left out are zero.

    It unpacks as ``times, amounts``. An activity's intervals are those of
    ``own_times.get(name, times)``.
    """

    #: For the activities that have times of their own.
    own_times: Mapping[str, Array] = MappingProxyType({})

    def _replace(self, /, **fields: Any) -> Plan:
        plan = Plan(**self._asdict() | fields)
        vars(plan).update(vars(self))
        return plan


class _CertificateFields(NamedTuple):
    times: Array
    prices: dict[str, Array]
    resource_prices: dict[str, Array]


class Certificate(_CertificateFields):
    """The prices that prove the bound, by name and time. Those left out are zero.

    A network with over ten million nodes and arcs in all its commodities is the exception. There
    a commodity with no prices listed has those of its cheapest routes.

    It unpacks as ``times, prices, resource_prices``. A buffer's prices are at
    ``own_times.get(name, times)``, and a resource's at ``own_resource_times.get(name, times)``.
    """

    #: For the buffers that have times of their own.
    own_times: Mapping[str, Array] = MappingProxyType({})
    #: For the resources that have.
    own_resource_times: Mapping[str, Array] = MappingProxyType({})

    def _replace(self, /, **fields: Any) -> Certificate:
        certificate = Certificate(**self._asdict() | fields)
        vars(certificate).update(vars(self))
        return certificate
