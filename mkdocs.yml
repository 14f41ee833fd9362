site_name: Skipline
strict: true
use_directory_urls: false  # so that the site also opens from disk
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences:
      relaxed_headers: true  # for the mark on commands that take long
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            preload_modules: [fits, guidance, sim]
            show_source: false
            show_root_toc_entry: false
            show_bases: false
            inherited_members: [save_plot]
            members_order: alphabetical
            filters: ["!^_"]
nav:
  - index.md
  - Tutorials:
      - tutorials/first-study.md
  - How-to:
      - how-to/studies.md
      - how-to/envelope.md
      - how-to/design.md
      - how-to/compare.md
      - how-to/export.md
      - how-to/optima.md
  - Reference:
      - reference/scenarios.md
      - reference/banked.md
      - reference/atmospheres.md
      - reference/problems.md
      - reference/formats.md
      - reference/api.md
      - reference/results.md
      - reference/validation.md
      - reference/glossary.md
  - Explanation:
      - explanation/models.md
      - explanation/method.md
      - explanation/law-of-1966.md
      - explanation/architecture.md
