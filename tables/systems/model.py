"""What the model systems share: two constituents of mass 1 and one exchange."""

from decimal import Decimal

from bsatlas.tables.errors import InputError
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Key, Value
from bsatlas.tables.systems.protocol import System

CONSTITUENT_MASS = 1.0
WEAKEST_BINDING = 1e-8

MU = Key("mu", float, unit="GeV", limits=(0, 100))
LEVEL = Key("level", int, 0, limits=(0, 30))
BINDING = Key("binding", float, unit="GeV", limits=(WEAKEST_BINDING, 2 * CONSTITUENT_MASS))
MASS = Key("mass", float, unit="GeV", limits=(0, 2 * CONSTITUENT_MASS))


class ModelSystem(System):
    constituents = f"fixed at {CONSTITUENT_MASS:g} GeV, so give every mass in units of theirs"

    def observables(self, g2: Quantity, binding: Quantity) -> dict[str, Quantity]:
        """Every observable with its unit, from the coupling and the binding."""
        return {
            "g2": Quantity(g2.value, g2.error, self.key("g2").unit),
            "mass": Quantity(2 * CONSTITUENT_MASS - binding.value, binding.error, "GeV"),
            "binding": Quantity(binding.value, binding.error, "GeV"),
        }

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        self.require(values, "mu")
        given = [name for name in ("binding", "mass", "g2") if name in values]
        if len(given) != 1:
            found = f"got {' and '.join(given)}" if given else "got none"
            raise InputError(f"{self.name} needs exactly one of binding, mass and g2; {found}")
        if values.get("g2") == 0:
            raise InputError("g2 must be positive")
        if "mass" in values:
            # In decimal, so that mass=1.9 and binding=0.1 name the same state.
            mass = values.pop("mass")
            values["binding"] = float(Decimal(2 * CONSTITUENT_MASS) - Decimal(repr(mass)))
            if float(values["binding"]) < WEAKEST_BINDING:
                raise InputError(
                    f"mass must lie at least {WEAKEST_BINDING:g} GeV below the threshold of "
                    f"{2 * CONSTITUENT_MASS:g} GeV; got {mass}"
                )
        return values
