# The manual as a site: `mkdocs serve` shows it, and `mkdocs build` writes it to site/.
site_name: poolmarket
site_description: A day-ahead electricity pool market in Python
use_directory_urls: false  # so that the pages also open from a disk

theme:
  name: mkdocs
  highlightjs: false  # it would be fetched from the internet

hooks:
  - docs/site_hooks.py

exclude_docs: |
  *.py
  __pycache__/
  !/examples/*.py

# Under --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-day.md
      - tutorials/six-rules.md
  - Guides:
      - Ask a question:
          - guides/what-ifs.md
          - guides/alternatives.md
          - guides/report.md
          - guides/python.md
          - guides/extending.md
      - Describe a system:
          - guides/utility.md
          - guides/weather.md
          - guides/outages.md
          - guides/network.md
          - guides/security.md
      - Design a market:
          - guides/reserves.md
          - guides/zonal.md
          - guides/real-time.md
          - guides/stochastic.md
          - guides/contracts.md
      - Run a study:
          - guides/sweep.md
          - guides/simulate.md
          - guides/strategies.md
          - guides/sizing.md
          - guides/heuristics.md
  - Reference:
      - reference/case.md
      - reference/changes.md
      - reference/commands.md
      - reference/api.md
      - reference/pricing.md
      - reference/statistics.md
      - reference/files.md
      - reference/formats.md
      - reference/glossary.md
  - Background:
      - background/formulation.md
      - background/speed.md
      - background/paper.md
      - background/heuristics.md
      - background/architecture.md
