"""What users ask, and the answers that they get. Start with `worst_cases.worst_case`.

| question | module | its parts |
| --- | --- | --- |
| `worst_case` | `worst_cases` | `results`, `searching`, `every_m` |
| `worst_case(None, …)` | `every_m` | `by_counters`; `by_induction`, with `small_sizes` |
| `worst_cases`, `tune`, `worst_instance` | `tabulating`, `tuning`, `same_order` | |
| `prove` | `proving` | `lemmas` for one statement, `lemma_tables` for several |
| `refute`, `stress` | `refuting` | |
| `best_ratio` | `best_ratios` | |
| `check` | `checking` | |

`headings` has the words in which every result says what it is about.
"""
