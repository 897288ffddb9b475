format: jb-book
root: book/intro
parts:
  - caption: Foundations
    numbered: 1
    chapters:
      - file: book/foundations/sklar
      - file: book/foundations/measures
      - file: book/foundations/families
      - file: book/foundations/seeing
      - file: book/foundations/estimation
      - file: book/foundations/exchange_option
  - caption: Reflections
    numbered: 1
    chapters:
      - file: book/reflections/four_corners
      - file: book/reflections/stocks_and_gold
  - caption: Reference
    chapters:
      - file: book/reference/data
      - file: book/reference/manual
        sections:
          - file: book/reference/manual/copulas
          - file: book/reference/manual/families
          - file: book/reference/manual/empirical
          - file: book/reference/manual/inference
          - file: book/reference/manual/finance
          - file: book/reference/manual/plots
          - file: book/reference/manual/authoring
      - file: book/reference/bibliography
