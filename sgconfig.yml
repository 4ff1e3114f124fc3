# ast-grep checks the C++ against these rules, as part of `make lint`.
ruleDirs: [.ci/rules]
languageGlobs:
  cpp: ["*.cpp", "*.hpp"]
