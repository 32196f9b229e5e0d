site_name: Isohyet
site_description: Design-rainfall maps from a network of rain gauges
use_directory_urls: false  # so that the pages also open as files

theme:
  name: material
  font: false  # web fonts would come from another host
  icon:
    logo: material/weather-pouring
  palette:
    primary: blue grey
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

extra_css: [site.css]
hooks: [tools/site_links.py]
not_in_nav: /repository/

plugins:
  - search:
      lang: [en, es]
  - mkdocstrings:
      handlers:
        python:
          paths: [pipeline]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false}
            show_source: false
            show_bases: false
            show_labels: false
            show_attribute_values: false
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_signature_annotations: true
            separate_signature: true
            members_order: source
            filters: ["!^_", "!^(places|sliding_days|storm_steps)$"]  # those three serve the commands

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # Anchors keep their accents, as on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/province.md
      - tutorials/culvert.md
      - tutorials/server.md
  - Tutoriales en español:
      - tutorials/es/province.md
      - tutorials/es/culvert.md
      - tutorials/es/server.md
  - How to:
      - new-region.md
      - inputs.md
      - quality.md
      - geography.md
      - atlas.md
      - query.md
      - design.md
      - station.md
      - regional.md
      - flows.md
      - satellite.md
      - severity.md
      - server.md
      - language.md
  - Methods:
      - methods.md
      - at-site.md
      - durations.md
      - storms.md
      - validation.md
      - sources.md
      - comparison.md
      - bibliography.md
  - Reference:
      - Commands: commands.md
      - Config: config.md
      - server-settings.md
      - python.md
      - formats.md
      - outputs.md
      - glossary.md
      - performance.md
      - architecture.md
