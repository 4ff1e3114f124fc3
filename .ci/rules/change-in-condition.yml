id: change-in-condition
language: cpp
severity: error
message: A condition only tests. Make this change in a statement of its own.
rule:
  any:
    - kind: assignment_expression
    - kind: update_expression
  inside:
    kind: condition_clause
    stopBy:
      any:
        - kind: compound_statement
        - kind: init_statement
