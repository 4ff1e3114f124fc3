name: Compare

on:
  pull_request:
    paths: [csrc/**, src/**, CMakeLists.txt, pyproject.toml]

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq valgrind
      # The checkout is the merge of the pull request, whose first parent is its base.
      - run: make compare BASE=HEAD^1
