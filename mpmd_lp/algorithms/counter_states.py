"""How a table of counters is executed, on any exact numbers. The checker has its own way.

A state is a mode, with the value of each counter. The mode says which counters run, at rate 1.
A state jumps at two kinds of event: a request arrives, or a running counter *fires*, which means
that it is at its limit and returns to 0. For each, the table has a reaction: the points to match,
more counters to reset, and the next mode.

A `Machine` holds no state of its own, so runs and the search for a worst play can share it.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from proofs_check.proof_language import counter_files

# A length of time, or a counter's value. It is of the kind that the caller puts in: integers give
# integers, and fractions give fractions.
Duration: TypeAlias = Any


class State(NamedTuple):
    """The number of a mode, and the value of each counter."""

    mode: int
    counters: tuple[Duration, ...]


class Firing(NamedTuple):
    """A counter reaches its limit, and the table reacts."""

    time: Duration  # since the state from which the firings were listed
    counter: int
    reaction: counter_files.Reaction
    after: State
    period: Duration  # if not 0, the state was `after` that long ago too, so the firings repeat


class Machine(NamedTuple):
    """A table's modes, with its counters' limits in the unit in which the caller gives times."""

    modes: Sequence[counter_files.Mode]
    limits: Sequence[Duration]

    @property
    def start(self) -> State:
        """Mode 0, with every counter at 0."""
        return State(0, (0,) * len(self.limits))

    def requested(self, state: State, point: int) -> tuple[counter_files.Reaction, State]:
        """The reaction to a request at this point, and the state after it."""
        reaction = self.modes[state.mode].on_request[point]
        return reaction, _state_after(state.counters, reaction)

    def firings(self, state: State) -> Iterator[Firing]:
        """The firings to come if no request arrives. There may be no end to them.

        Repetition is found by Brent's method, which needs no hashing: the state is marked after
        1, 2, 4, … firings, and each later state is compared with the last mark.
        """
        time: Duration = 0
        count = 0
        marked_state = None
        marked_time: Duration = 0
        mode = self.modes[state.mode]
        while mode.running:
            running = mode.running
            waits = [self.limits[counter] - state.counters[counter] for counter in running]
            first = min(range(len(running)), key=waits.__getitem__)  # of several, the lowest
            reaction = mode.on_full[first]
            counters = list(self._counters_after(state, waits[first]))
            counters[running[first]] = 0
            state = _state_after(counters, reaction)
            time = time + waits[first]
            period = time - marked_time if state == marked_state else 0
            yield Firing(time, running[first], reaction, state, period)
            count += 1
            if count.bit_count() == 1:  # a power of 2
                marked_state = state
                marked_time = time
            mode = self.modes[state.mode]

    def elapsed(self, state: State, duration: Duration) -> tuple[State, list[Firing]]:
        """The state after so long without a request, and the firings on the way.

        Once the firings are seen to repeat, the rest are skipped and not listed. They match
        nothing, since a match leaves fewer requests waiting and so cannot be repeated. A counter
        that is full at the very end has not yet fired: a request at that instant comes first.
        """
        fired = []
        last_time: Duration = 0
        for firing in self.firings(state):
            if firing.time >= duration:
                break
            fired.append(firing)
            state = firing.after
            last_time = firing.time
            if firing.period and duration - last_time > firing.period:
                # A whole period in place of 0, so that the firings at the very end stay undone.
                rest = (duration - last_time) % firing.period or firing.period
                final_state, _ = self.elapsed(state, rest)
                return final_state, fired
        return State(state.mode, self._counters_after(state, duration - last_time)), fired

    def _counters_after(self, state: State, duration: Duration) -> tuple[Duration, ...]:
        """The counters after so long in this mode, if none fires."""
        running = self.modes[state.mode].running
        return tuple(
            value + duration if counter in running else value
            for counter, value in enumerate(state.counters)
        )


def _state_after(counters: Sequence[Duration], reaction: counter_files.Reaction) -> State:
    """The reaction's next mode, with the counters that it resets at 0."""
    values = (0 if counter in reaction.reset else value for counter, value in enumerate(counters))
    return State(reaction.next, tuple(values))
