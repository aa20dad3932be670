# `make docs` builds this into site/. Nothing is fetched, in building it or in reading it.
site_name: Spreadbook
site_description: An options exchange on your own machine
strict: true
use_directory_urls: false  # so that the pages also open as files
exclude_docs: /site/
hooks: [docs/site/links.py]
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md]

nav:
  - index.md
  - Overview: overview.md
  - Tutorial: tutorial.md
  - Guides:
      - Test in a sandbox: sandbox.md
      - Trade from Python: clients.md
      - Run a bot written for Alpaca: broker.md
      - Trade on the screen: web.md
      - List a real chain: chains.md
      - Try out the rules: scenarios.md
      - Run an exchange: operations.md
      - Audit, back up and upgrade: journal.md
      - Deploy: deploying.md
      - Fail over and shard: cluster.md
  - Reference:
      - Glossary: glossary.md
      - Library: reference.md
      - Rules: rules.md
      - Protections: protections.md
      - Pricing model: model.md
      - FIX: fix.md
      - Binary protocol: protocol.md
      - Multicast: multicast.md
      - Performance: performance.md
  - The project:
      - Changelog: changelog.md
      - Architecture: architecture.md
      - Contributing: contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: black}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: black}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/blocking.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
