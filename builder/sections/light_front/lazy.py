"""The light front's part of a record, made when it is first asked for."""

from collections.abc import Callable, Mapping
from functools import cached_property

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.sections.light_front.tabulate import LightFront, light_front
from bsatlas.tables.errors import SolverError
from bsatlas.tables.record import Extended, Quantity, Section
from bsatlas.tables.sections.light_front import PROBABILITY, refusal


class LazyLightFront:
    """A state for which it cannot be made keeps all else, and a section that gives the cause."""

    def __init__(self, found: Converged) -> None:
        self._found = found

    @cached_property
    def _made(self) -> LightFront | str:
        try:
            return light_front(self._found)
        except SolverError as failure:
            return str(failure)

    @property
    def sections(self) -> dict[str, Callable[[], Section]]:
        return {"light_front": self._table, "valence": self._valence}

    def observables(self, known: Mapping[str, Quantity]) -> Mapping[str, Quantity]:
        return Extended(known, self._probability)

    def _table(self) -> Section:
        made = self._made
        return refusal(made) if isinstance(made, str) else made.table.to_section()

    def _valence(self) -> Section:
        return {} if isinstance(self._made, str) else {"valence_x": self._made.valence.to_grid()}

    def _probability(self) -> dict[str, Quantity]:
        return {} if isinstance(self._made, str) else {PROBABILITY: self._made.probability}
