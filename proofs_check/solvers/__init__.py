"""Proposals for the LPs. Nothing here is trusted: `trusted/lp` verifies each one."""
