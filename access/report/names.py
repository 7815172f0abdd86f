"""What a state is called in a listing, a message and a caption."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import ShortName, Spec
from bsatlas.tables.systems import alias_of, system_named, title_of, unambiguous

SHORT_ENOUGH = 48


def with_short_name(spec: Spec, known: Iterable[ShortName]) -> Spec:
    """Of several that fit, the one that says most."""
    fitting = (short for short in unambiguous(known) if short.fits(spec))
    return replace(spec, short=max(fitting, key=lambda short: len(short.keys), default=None))


def short_of(spec: Spec) -> str:
    """A name that lookups take: a short one, or the full one less the keys that it can spare."""
    if spec.kind == "family":
        return str(spec)
    if (alias := alias_of(spec)) or len(str(spec)) <= SHORT_ENOUGH:
        return alias or str(spec)
    system, kept = system_named(spec.system), dict(spec.parameters)
    complete = system.spec if spec.kind == "state" else system.scattering_spec
    for name in spec.parameters:
        others = {key: value for key, value in kept.items() if key != name}
        with suppress(InputError):
            kept = others if complete(others) == spec else kept
    return str(replace(spec, parameters=kept)).removesuffix(":")


def caption_of(spec: Spec) -> str:
    """A built-in short name is spelt out beside it, for a reader who does not have bsatlas."""
    alias, title = alias_of(spec), title_of(spec)
    return f"{alias} ({title})" if alias and alias != title else title
