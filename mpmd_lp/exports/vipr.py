"""The bound OPT ≥ D as a VIPR 1.0 certificate, for a checker that is not ours."""

from fractions import Fraction

import numpy as np

from proofs_check import Certificate, InputError, linear_program
from proofs_check.toolkit import Evidence, limits, record_of


def vipr_text(certificate: Certificate) -> str:
    """The primal over the sets with y ≠ 0, and one derivation: Σ y_S·cut_S + Σ slack_e·(x_e ≥ 0).

    Infeasible duals are refused, since the file would state a bound that they do not give. VIPR
    need not trust that test: each such set has its own row, even if its surplus is 0 or it is
    listed twice, so infeasible duals would give a negative multiplier, which it rejects.
    """
    program = linear_program(certificate, "recorded")
    if not (size := len(program.edges)):
        raise InputError("an instance without edges has no VIPR certificate")
    if fault := Evidence(record_of(certificate)).dual_fault:
        raise InputError(
            f"the duals are infeasible, so D is no bound on OPT for a .vipr file to prove. {fault}"
        )
    constraints = [f"nonneg_{u}_{v} G 0 1 {at} 1" for at, (u, v) in enumerate(program.edges)]
    multipliers, value, nonzeros = list(program.costs), Fraction(0), 0
    ends = np.array(program.edges).T
    for each in (each for each in certificate.duals if each.y):
        first, second = np.isin(ends, each.members)
        edges = np.flatnonzero(first != second).tolist()
        nonzeros += len(edges) + 1
        limits.require_at_most(nonzeros, limits.LP_NONZEROS, "nonzeros in the VIPR file")
        cut = _sparse([(at, 1) for at in edges])
        constraints.append(f"cut_set{each.index} G {each.surplus} {cut}")
        multipliers.append(each.y)
        value += each.surplus * each.y
        for at in edges:
            multipliers[at] -= each.y
    lines = [
        "% OPT >= D for min-cost perfect matching with delays. x_u_v matches requests u and v.",
        "VER 1.0",
        f"VAR {size}",
        *(f"x_{u}_{v}" for u, v in program.edges),
        "INT 0",
        "OBJ min",
        _sparse(list(enumerate(program.costs))),
        f"CON {len(constraints)} {size}",
        *constraints,
        f"RTP range {value} inf",
        "SOL 0",
        "DER 1",
        f"bound G {value} OBJ {{ lin {_sparse(list(enumerate(multipliers)))} }} -1",
    ]
    return "\n".join(lines) + "\n"


def _sparse(entries: list[tuple[int, Fraction | int]]) -> str:
    terms = [f"{at} {value}" for at, value in entries if value]
    return " ".join([str(len(terms)), *terms])
