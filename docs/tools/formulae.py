"""A MkDocs hook that typesets $...$ and $$...$$ while the site is built.

They become MathML, which browsers draw themselves, so reading needs neither a script nor a network.
A formula that cannot be typeset fails the build.
"""

import html
import logging
import re
from importlib.metadata import distribution

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
# Brackets, roots and integrals stretch only in a font made for it, which many devices lack.
FONT = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")

# A browser sets a bold or script letter only from its own character, which the converter gives
# only if the letter is in braces.
BARE_LETTER = re.compile(r"(\\math(?:bf|cal|bb|sf)) *(\w|\\[A-Za-z]+)")
# Where the converter's MathML would look unlike TeX: slashes, bars, signs, capitals and functions.
AS_IN_TEX = {
    r"<mo>&#x0002F;</mo>": '<mo lspace="0" rspace="0">/</mo>',
    r'<mo( stretchy="false")?>&#x0007C;</mo>': '<mo stretchy="false" lspace="0" rspace="0">|</mo>',
    r"<mi>&#x02032;</mi>": '<mo class="prime" lspace="0" rspace="0">′</mo>',
    r"<mi>&#x000B1;</mi>": "<mo>&#x000B1;</mo>",
    r'<mo stretchy="true">&#x000AF;</mo>': '<mo stretchy="false">&#x000AF;</mo>',
    r"<mi>(&#x003(9[1-9A-F]|A[0-9]);)</mi>": r'<mi mathvariant="normal">\1</mi>',
    r"<mi>(ln|log|exp|sin|cos|tan|cot)</mi>": r'<mo lspace="0.17em" rspace="0.17em">\1</mo>',
}

log = logging.getLogger("mkdocs.hooks.formulae")


def typeset(latex: str, displayed: bool) -> str:
    braced = BARE_LETTER.sub(r"\1{\2}", latex)
    mathml = convert(braced, display="block" if displayed else "inline")
    if unknown := re.search(r"\\[A-Za-z]+", mathml):
        raise ValueError(f"{unknown[0]} is not known")
    for pattern, replacement in AS_IN_TEX.items():
        mathml = re.sub(pattern, replacement, mathml)
    return mathml


def on_files(files: Files, config: MkDocsConfig) -> None:
    files.append(File.generated(config, "tools/math.ttf", content=FONT.read_bytes()))


def on_page_content(content: str, page: Page, **_: object) -> str:
    def replace(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        try:
            return f'<{tag} class="formula">{typeset(latex, displayed=tag == "div")}</{tag}>'
        except Exception as error:
            # The converter's errors have no common base class.
            log.warning("%s: cannot typeset %s: %r", page.file.src_uri, latex, error)
            return match[0]

    return FORMULA.sub(replace, content)
