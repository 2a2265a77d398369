# The docs site. `make docs` builds it into build/docs, and fails on any warning.
site_name: Turnback
site_dir: build/docs
strict: true
# Pages then work when opened from the disk.
use_directory_urls: false
theme:
  name: readthedocs
  # It would load from the network. Pygments colours the code instead.
  highlightjs: false
  navigation_depth: 3
extra_css: [tools/site.css]
exclude_docs: "*.py\n__pycache__/"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
hooks:
  - docs/tools/repository_links.py
  - docs/tools/equations.py
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [proto, service, solver]
          options:
            extensions: [docs/tools/field_docs.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: [__all__, source]
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
nav:
  - index.md
  - Planners:
      - Tutorial: workbench-tutorial.md
      - workbench.md
      - "Tutorial: the command line": tutorial.md
      - "Tutorial: a day": day-tutorial.md
      - plans.md
      - days.md
      - conditions.md
      - what-ifs.md
      - branches.md
      - library.md
      - importing.md
      - demand.md
      - feeds.md
      - cli.md
      - model.md
      - studies.md
      - timetables.md
      - reports.md
      - infeasibility.md
      - glossary.md
  - Integrators:
      - calling.md
      - http.md
      - api.md
      - compatibility.md
      - changelog.md
  - Operators:
      - operations.md
      - database.md
      - deployment.md
  - Developers:
      - architecture.md
      - contributing.md
      - solver.md
      - proof.md
      - zone-bound.md
      - methods.md
      - benchmarks.md
  - Python reference:
      - reference/library.md
      - reference/solver.md
      - reference/client.md
