id: comma-operator
language: cpp
severity: error
message: One statement does one thing. Split this comma operator into statements.
rule:
  kind: comma_expression
