site_name: mpmd-lp
site_dir: site
use_directory_urls: false
exclude_docs: site/
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
hooks: [docs/site/hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            preload_modules: [proofs_check]
            inherited_members: true
            filters: ["!^_"]
            show_if_no_docstring: true
            show_source: false
            show_bases: false
            merge_init_into_class: true
            separate_signature: true
markdown_extensions:
  - tables
  - md_in_html
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}
nav:
  - index.md
  - Using it: [tutorial.md, own-duals.md, proving.md, every-m.md, own-potentials.md, best-ratio.md, proving-methods.md, delay.md, input.md, commands.md, api.md, extending.md, pictures.md]
  - Citing it: [glossary.md, claims.md, trust.md, proofs.md, results.md]
  - Gallery:
      - gallery/index.md
      - gallery/greedy-dual.md
      - gallery/linear-lower-bound.md
      - gallery/spanning-tree.md
      - gallery/falling-optimum.md
      - gallery/matching-program.md
      - gallery/two-sources.md
  - Notebooks:
      - notebooks/1-greedy-dual.md
      - notebooks/2-linear-programs.md
      - notebooks/3-lemmas-and-conjectures.md
      - notebooks/4-worst-cases.md
      - notebooks/5-your-data.md
      - notebooks/6-from-idea-to-proof.md
      - notebooks/7-the-best-ratio.md
      - notebooks/8-mixtures.md
      - notebooks/9-every-m.md
      - notebooks/10-delay.md
      - notebooks/11-your-own-potential.md
  - Reference: [reference.md, options.md, certificate.md, proof-files.md, limits.md, performance.md, architecture.md, contributing.md]
