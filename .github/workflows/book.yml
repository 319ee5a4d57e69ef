# To publish, set the repository's Settings > Pages > Source to "GitHub Actions".
name: book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      # The tests check the records on these sets, and skip any that could not be fetched.
      - id: sets
        uses: actions/cache/restore@v4
        with:
          path: ~/.cache/renbi
          key: data-${{ hashFiles('data/sources.toml') }}
          restore-keys: data-${{ hashFiles('data/sources.toml') }}-
      - id: fetch
        run: make data
        continue-on-error: true
        timeout-minutes: 15
      # Part of the sets is kept under a key of its own, so that the next run fetches the rest.
      - if: steps.sets.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with:
          path: ~/.cache/renbi
          key: data-${{ hashFiles('data/sources.toml') }}${{ steps.fetch.outcome != 'success' && format('-{0}', github.run_id) || '' }}
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
