"""What a question is about: the instances, the algorithm and the statement.

Start with `posing`, where a user's arguments become a question. It has two halves:

- a `scope.Scope`: the number of pairs, the variant, and one of the `spaces`;
- a `studied_code.StudiedCode`: a `runner.Runner` for the algorithm, and perhaps a statement.

`statements` says what a statement may return. `exact_reports` and `absences` are what it is shown,
and `named_claims` has the paper's lemmas as statements. `guarded_runs` makes runs through the door,
`cross_examination` holds a finished proof to plain runs, and `checked_runs` hands one run to the
checker.
"""
