"""The commands by their use, with an example of each. `bsatlas --help` loads none of them."""

from typing import NamedTuple

from bsatlas.tables.sections.listing import LOOKUPS


class Command(NamedTuple):
    purpose: str
    example: str
    """Its arguments."""


USES = {
    "Query amplitudes": {
        "show": Command("A state's observables", "deuteron"),
        "list": Command("The stored states", "meson"),
        "offers": Command("What a state can answer", "kaon"),
        "eval": Command("The vertex or the amplitude", "deuteron --p 0:1:5 --p4 0.1"),
        "curve": Command("A wave function or a reaction", "deuteron u --at 0.1,0.2"),
        "spectrum": Command("The levels at a coupling", "scalar:mu=0.1,g2=300"),
        "scatter": Command("Phase shifts and lengths", "scalar:mu=0.5,g2=25"),
        "quark": Command("A meson's dressed quark", "pion --p2 0,1"),
        "compare": Command("A curve beside a table or model", "deuteron paris --at 0.1,0.2"),
        "plot": Command("A picture", "deuteron u --to u.png"),
        "serve": Command("A web page, and JSON over HTTP", "--port 8000"),
        "cite": Command("What to cite", "--format latex"),
    },
    "Feed a calculation in Minkowski space, C or Fortran": {
        "eval": Command(
            "The vertex at real or complex p0", "deuteron --p 0.2 --p0 0.6 --cut feynman"
        ),
        "domain": Command("Thresholds, poles and the reach", "deuteron --p 0.2"),
        **{x.replace("_", "-"): Command(f"The {y.title}", y.example) for x, y in LOOKUPS.items()},
        "fit": Command("Rational fits or Nakanishi sums", "deuteron --j 1 --format latex"),
        "export": Command("Files and readers for C, Fortran", "deuteron --to deuteron"),
    },
    "Regenerate the tables": {
        "solve": Command("Solve one state now", "scalar:mu=2.5,binding=0.1"),
        "build": Command("Solve a recipe into a store", "core --store store"),
        "refit": Command("Fit a kernel to phase shifts", "start.toml np.txt --to mine.toml"),
        "cache": Command("What was made on demand", "--clear"),
        "verify": Command("Check that a store is whole", "--store store"),
        "diff": Command("Compare two stores", "store --common"),
        "migrate": Command("Upgrade a store's schema", "--store store"),
    },
}
NAMES = sorted({name for commands in USES.values() for name in commands})


def overview() -> str:
    """Paragraphs that start with \\b, which keeps them from being wrapped."""
    groups = [
        [f"{use}:", *(f"  {name:<13}{x.purpose:<34}{name} {x.example}" for name, x in some.items())]
        for use, some in USES.items()
    ]
    head = ["Each command has an example, to follow `bsatlas`. `bsatlas COMMAND --help` says more."]
    return "\n\n".join("\n".join(["\b", *lines]) for lines in (head, *groups))


def examples(name: str) -> str:
    found = (f"  bsatlas {name} {some[name].example}" for some in USES.values() if name in some)
    return "\n".join(["\b", "For example:", *found])
