# Publishes the site to the branch gh-pages. Once, in the repository's settings under Pages,
# choose to deploy from that branch. It is a branch so that Binder and Colab can open its notebooks.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: write

concurrency:
  group: pages
  cancel-in-progress: true

jobs:
  publish:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: make book
        env:
          BOOK_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      - name: Push the site
        run: |
          touch _build/html/.nojekyll  # or Pages would hide the folders that start with _
          git switch --orphan site
          git --work-tree=_build/html add --all
          git -c user.name="$GITHUB_ACTOR" -c user.email="$GITHUB_ACTOR@users.noreply.github.com" \
            commit --quiet --message "Publish $GITHUB_SHA"
          git push --force origin site:gh-pages
