format: jb-book
root: book/index
parts:
  - caption: The method
    chapters:
      - file: book/allocation
      - file: book/protocol
      - file: book/nbi
      - file: book/redundancy
  - caption: The replication
    chapters:
      - file: book/table1
      - file: book/netflix
      - file: book/accuracy
      - file: book/cubic
      - file: book/diversity
      - file: book/ratings
      - file: book/verdicts
      - file: book/errata
  - caption: Beyond the paper
    chapters:
      - file: book/explorer
      - file: book/echo
      - file: book/spectrum
      - file: book/comparison
      - file: book/spectral
      - file: book/benchmarks
      - file: book/where
      - file: book/time
      - file: book/conclusion
  - caption: Use it
    chapters:
      - file: book/your-method
      - file: book/your-data
  - caption: Reference
    chapters:
      - file: book/reference/api
      - file: book/reference/command-line
      - file: book/reference/formats
      - file: book/reference/parameters
      - file: book/reference/pages
      - file: book/speed
      - file: book/reference/code-map
      - file: book/reference/data
      - file: book/provenance
      - file: book/reference/run-times
      - file: book/reference/bibliography
