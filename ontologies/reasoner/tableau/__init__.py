"""A tableau for SROIQ(D): it tries to build a model, and so decides satisfiability.

`concepts`, `roles` and `absorption` compile a theory into rules over numbers, once. For each
question, `search` grows a `graph` by those rules until `blocking` shows that it could go on for
ever without a clash, or until every choice has led to one.
"""
