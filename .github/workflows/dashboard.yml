name: Dashboard

# A release is a commit that raises the version. Releases that have results already are skipped.
on:
  push:
    branches: [main]
    paths: [pyproject.toml]
  workflow_dispatch:

concurrency: dashboard

permissions:
  contents: write
  pages: write
  id-token: write

jobs:
  dashboard:
    runs-on: ubuntu-latest
    environment: github-pages
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Check out the results so far
        run: |
          if git rev-parse --verify --quiet origin/asv-results; then
            git worktree add .asv/results asv-results
          else
            git worktree add --orphan -b asv-results .asv/results
          fi
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq valgrind
      - name: Benchmark new releases
        run: make dashboard MACHINE=github-actions
      - name: Keep the results
        working-directory: .asv/results
        run: |
          git add --all
          git diff --cached --quiet || git -c user.name="github-actions[bot]" \
            -c user.email="github-actions[bot]@users.noreply.github.com" \
            commit -m "Add the results up to $GITHUB_SHA"
          git push origin asv-results
      - name: Put the manual beside the dashboard
        run: make docs && cp -r build/docs .asv/html/docs
      - uses: actions/upload-pages-artifact@v5
        with:
          path: .asv/html
      - uses: actions/deploy-pages@v5
