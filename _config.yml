title: Counting once
author: the renbi developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, .*_cache, .hypothesis, "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: "off" # renbi_book.building.extension runs them, with papermill
  stderr_output: remove

parse:
  myst_enable_extensions: [deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - renbi_book.building.extension
    - renbi_book.building.downloads
    - renbi_book.building.numbered
    - renbi_book.building.trimmings
  config:
    include_patterns: ["book/**"]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [downloads.js, search.js, tables.js]
    html_context: {default_mode: auto}
    html_theme_options: {navbar_persistent: []} # else an empty bar repeats the search box
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Parameters # the label of a folded cell, unless it has its own
    nb_code_prompt_hide: Parameters
    copybutton_exclude: ".linenos, .gp" # a terminal's prompt
    search_terms: # where a search should lead first
      ranking score: book/protocol#ranking-score
      nDCG: book/comparison#the-experiment
      Dask: book/speed#more-than-one-machine
      --min-rating: book/reference/formats#which-rows-count
    smartquotes: false # it would rewrite ids and titles
    bibtex_default_style: plain
