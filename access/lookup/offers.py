"""What a state offers, and how it gets the sections that its record lacks."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from bsatlas.tables.display.shown import frame
from bsatlas.tables.display.table import Table
from bsatlas.tables.errors import MissingName, NotOffered
from bsatlas.tables.named import Named
from bsatlas.tables.record import Deferred, Quantity, Record
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.sections.vertex import VERTEX
from bsatlas.tables.systems import in_own_units, system_named, systems, title_of

if TYPE_CHECKING:
    import pandas as pd

    from bsatlas.cache import Cache


@dataclass(frozen=True)
class Offer:
    """Whether a state answers one kind of question.

    Attributes:
        available: Whether asking will give an answer.
        stored: Whether that answer is there already. If not, the first lookup computes it.
        why: If it is not available, the cause and what to do instead.
    """

    available: bool
    stored: bool
    why: str | None = None


class Offers(Named[Offer]):
    """By name. It prints as a table, with the reasons below it."""

    def table(self, owner: str = "the state") -> Table:
        words = {Offer(True, True): "stored", Offer(True, False): "made on demand"}
        rows = [
            {"lookup or curve": x, "offered": words.get(offer, "no")} for x, offer in self.items()
        ]
        causes = dict.fromkeys(offer.why for offer in self.values() if offer.why)
        names = ([name for name, offer in self.items() if offer.why == why] for why in causes)
        notes = [f"No {', '.join(x)}: {why}." for x, why in zip(names, causes, strict=True)]
        return Table([rows], f"What {owner} offers", notes)

    def _table(self) -> Table:
        return self.table()

    def to_frame(self) -> "pd.DataFrame":
        return frame([asdict(offer) for offer in self.values()]).set_axis(list(self))


class Observables(Named[Quantity]):
    """It lists those that are there. `make` gives any other that the state can have, or None."""

    def __init__(self, known: Mapping[str, Quantity], make: Callable[[str], Quantity | None]):
        super().__init__(known)
        self._make = make

    def __missing__(self, name: str) -> Quantity:
        try:
            found = self._make(name)
        except NotOffered as refusal:
            raise MissingObservable(str(refusal)) from None
        return super().__missing__(name) if found is None else self.setdefault(name, found)

    def __reduce__(self) -> tuple[Any, ...]:
        return Named, (dict(self),)


class MissingObservable(NotOffered, MissingName):
    """It is a `KeyError` too, as any missing name is."""


def offers_of(record: Record, make: bool) -> Iterator[tuple[str, Offer]]:
    """Each lookup, and then each curve. Nothing is computed."""

    @cache
    def is_stored(kind: SectionKind) -> bool:
        if kind.needs:
            return all(map(is_stored, kind.needs))
        if kind.is_in(record):
            return not any(map(record.is_pending, kind.sections))
        return _cache().holds(in_own_units(record)[0], kind)

    def offer(kind: SectionKind, why: str | None) -> Offer:
        stored = not why and is_stored(kind)
        if not (why or stored or make):
            why = _not_stored(record, kind)
        return Offer(not why, stored, why)

    kinds = system_named(record.spec.system).sections
    yield from ((kind.name, offer(kind, kind.why_not(record))) for kind in kinds if kind.offered)
    for kind in kinds:
        yield from (
            (x, offer(kind, kind.why_no_curve(record, x))) for x in kind.curve_names(record)
        )


def refuse_curve_of_others(record: Record, name: str) -> None:
    """Raise `NotOffered` if the curve is one that only other systems have."""
    having = [x.name for x in systems().values() if any(name in k.curves for k in x.sections)]
    if having and record.spec.system not in having:
        raise NotOffered(
            f"unknown {record.spec.system} curve {name!r}: only the system {having[0]} has it"
        )


def with_section(record: Record, kind: SectionKind, make: bool) -> Record:
    """The record with a section that it lacks: from the cache, or else computed if `make`."""
    (own, unit), kept = in_own_units(record), _cache()
    if (found := kept.read(own, kind)) is None:
        if not make:
            raise NotOffered(_not_stored(record, kind))
        found = kept.make(own, kind)
    if not _is_the_same_state(own, found):
        raise kind.refused(
            record, "today's solver gives another vertex than this record has; build it again"
        )
    whole = _joined(own, found, kind)
    if own is record:
        return whole
    scaled = system_named(record.spec.system).scaled(whole, record.spec, unit)
    return replace(_joined(record, scaled, kind), original=whole)


def _cache() -> "Cache":
    from bsatlas.cache import Cache

    return Cache.of_user()


def _not_stored(record: Record, kind: SectionKind) -> str:
    name = shlex.quote(title_of(replace(record.spec, short=None)))
    cut = " --cut" * any(each.on_request for each in (kind, *kind.needs))
    return (
        f"this record lacks the {kind.title}; make it with: bsatlas solve {name}{cut} --store DIR "
        "(nothing is computed on demand by the service, or with make=False)"
    )


def _is_the_same_state(record: Record, other: Record) -> bool:
    """A correction of the solver may have changed the state since the record was made."""
    return all(
        np.all(np.abs(x.value - y.value) <= 10 * (x.error + y.error) + 1e-6 * np.abs(x.value).max())
        for _, x, y in VERTEX.pairs(record, other)
    )


def _joined(record: Record, other: Record, kind: SectionKind) -> Record:
    sections = Deferred.of(record.sections).joined({x: other.sections[x] for x in kind.sections})
    more = {x: other.observables[x] for x in kind.observables if x in other.observables}
    observables = {**record.observables, **more} if more else record.observables
    return replace(record, sections=sections, observables=observables)
