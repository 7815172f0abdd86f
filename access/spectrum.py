"""The levels of a system at one coupling: which to ask for, and when to stop."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from bsatlas.state import State
from bsatlas.tables.errors import InputError, SolverError, Unbound, warn
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.protocol import System

MOST_SOLVED = 6
"""Of the levels of one wave, and of the values of l. A massless exchange binds without end."""


@dataclass(frozen=True)
class Spectrum:
    system: System
    given: Mapping[str, object]

    def __post_init__(self) -> None:
        if "g2" not in self.given:
            raise InputError("a spectrum is asked for by its coupling: give g2")
        self._spec()

    @property
    def lowest(self) -> Spec:
        return self._spec()

    @property
    def is_solved(self) -> bool:
        """By default: the families hold only a few of the waves."""
        return any(key.name == "wave" for key in self.system.keys)

    def _spec(self, **numbers: object) -> Spec:
        return self.system.spec({**self.given, **numbers})

    def _free(self, name: str) -> bool:
        return name not in self.given and any(key.name == name for key in self.system.keys)

    def among(self, known: Iterable[Spec]) -> list[Spec]:
        """The states that have the quantum numbers of a known state or family."""
        free = [name for name in ("wave", "l", "level") if self._free(name)]
        systems = self.system.name, self.lowest.system
        kinds = (spec.parameters for spec in known if spec.system in systems)
        numbers = ({name: kind[name] for name in free if name in kind} for kind in kinds)
        return sorted({self._spec(**each) for each in numbers}, key=str)

    def solved(self, find: Callable[[Spec], State]) -> list[State]:
        """Every level that `find` gives. One that fails is left out with a warning."""
        states: list[State] = []
        if self._free("wave"):
            for wave in self.system.key("wave").choices:
                states += filter(None, self._levels(find, wave=wave))
            return states
        for numbers in self._counted("l"):
            if not (levels := list(self._levels(find, **numbers))):
                break
            states += filter(None, levels)
        return states

    def _levels(self, find: Callable[[Spec], State], **numbers: object) -> Iterator[State | None]:
        for level in self._counted("level", **numbers):
            try:
                yield find(spec := self._spec(**numbers, **level))
            except Unbound:
                return
            except SolverError as failure:
                warn(f"{spec} is left out: {failure}")
                yield None

    def _counted(self, name: str, **numbers: object) -> Iterator[dict[str, int]]:
        """The values of a key that is free, with a warning if they run out."""
        if not self._free(name):
            yield {}
            return
        yield from ({name: n} for n in range(MOST_SOLVED))
        following = self._spec(**numbers, **{name: MOST_SOLVED})
        warn(f"the list stops short of {following}; give {name} to go further")
