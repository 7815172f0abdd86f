site_name: bsatlas
site_description: Bethe-Salpeter amplitudes, solved once and looked up with their errors
site_dir: build/manual
# Plain .html links, so that the site can also be read from the disk.
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/tools/repository.py, docs/tools/formulae.py]
extra_css: [tools/manual.css]

theme:
  name: material
  # The reader's own fonts: the site asks no other host for anything.
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

plugins:
  - search:
      separator: '[\s,:;=()\[\]"/]+|\.(?!\d)|-(?=[a-z])'

markdown_extensions:
  - tables
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

nav:
  - Overview: index.md
  - tutorial.md
  - How to:
      - how-to/query.md
      - how-to/minkowski.md
      - how-to/c-and-fortran.md
      - how-to/interaction.md
      - how-to/regenerate.md
      - how-to/compare.md
      - how-to/pictures.md
  - Systems:
      - systems/scalar.md
      - systems/fermions.md
      - systems/deuteron.md
      - systems/mesons.md
  - conventions.md
  - Reference:
      - reference/results.md
      - reference/offers.md
      - reference/api.md
      - reference/commands.md
      - reference/routes.md
      - api.md
      - upgrading.md
  - Methods:
      - methods/accuracy.md
      - methods/grid-method.md
      - methods/models.md
      - methods/minkowski.md
      - methods/nakanishi.md
      - methods/light-front.md
      - methods/form-factors.md
      - methods/deuteron.md
      - methods/scattering.md
      - methods/reactions.md
      - methods/mesons.md
      - methods/speed.md
  - Formats and internals:
      - methods/store.md
      - methods/export-format.md
      - methods/reading-tables.md
      - methods/builds.md
      - methods/service.md
      - methods/extending.md
