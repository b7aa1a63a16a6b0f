site_name: nltk-cnlm
site_description: Language models that use the whole sentence as context, for users of nltk.lm and kenlm
site_dir: build/site
strict: true
exclude_docs: /site/
hooks: [docs/site/generated_pages.py]
extra_css: [style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # Fonts would be fetched from another host.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.integrate]
  palette: {primary: blue grey}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false  # The core is read from its stub.
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            extensions: [docs/site/plain_signatures.py]
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - nltk.md
  - kenlm.md
  - Guides:
      - methods.md
      - text.md
      - scoring.md
      - comparing.md
      - rescoring.md
      - nbest-lists.md
      - speech.md
      - documents.md
      - searching.md
      - mixing.md
      - export.md
      - large-corpora.md
  - Reference:
      - command-line.md
      - reference/commands.md
      - api.md
      - reference/models.md
      - reference/functions.md
      - reference/results.md
      - reference/kenlm.md
      - reference/flashlight.md
      - benchmarks.md
      - papers.md
  - Internals:
      - architecture.md
      - file-format.md
      - development.md
