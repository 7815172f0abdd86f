"""The families of a store, as a client needs them to name a state within one."""

from dataclasses import replace

from bsatlas.atlas import Atlas
from bsatlas.plots import short_name
from bsatlas.report.data import Row
from bsatlas.tables.families.parameter_range import RANGED, Region
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import system_named

_PLACE = (*RANGED, "mass", "g2")
"""The keys that say where in its family a state lies."""


def family_rows(atlas: Atlas, state: Spec | None = None) -> list[Row]:
    """All of them, or those with the keys of a state, scaled to its masses."""
    regions = [Region.of(spec) for spec in atlas.families(state.system if state else None)]
    regions = [region for region in regions if not region.has_one_kernel]
    if state is None:
        return [_row(Spec(region.system, region.fixed), region, 1.0) for region in regions]
    own, unit = system_named(state.system).reduced(state)
    fixed = _fixed(own).parameters
    return [_row(_fixed(state), region, unit) for region in regions if region.fixed == fixed]


def _fixed(spec: Spec) -> Spec:
    return replace(spec, parameters={k: v for k, v in spec.parameters.items() if k not in _PLACE})


def _row(keys: Spec, region: Region, unit: float) -> Row:
    ends = {name: [float(f"{unit * end:.14g}") for end in getattr(region, name)] for name in RANGED}
    return {"system": keys.system, "title": short_name(keys), "keys": str(keys), **ends}
