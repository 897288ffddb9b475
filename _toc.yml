format: jb-book
root: book/intro
parts:
  - caption: Reflections
    numbered: 1
    chapters:
      - file: book/reflections/four_corners
      - file: book/reflections/stocks_and_gold
  - caption: Reference
    chapters:
      - file: book/reference/data
      - file: book/reference/bibliography
