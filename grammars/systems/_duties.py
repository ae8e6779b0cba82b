"""What a part of the input counts, and what it is held to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from contexts import Context
from grammars.systems._modes import Mode, counted, demand, settled
from grammars.systems._plan import Call


class Part(NamedTuple):
    """The input that one call has read."""

    call: Call
    start: int
    stop: int
    steps: int


class Duty(NamedTuple):
    """A part's mode, with the part from which that has its count."""

    mode: Mode
    model: Part | None = None


class Frame(NamedTuple):
    """The parts that a production of the controller has read so far."""

    parts: tuple[Part, ...]
    handed: Part | None
    """The part whose count the production's head was handed."""

    def model(self, reference: int | None) -> Part | None:
        """The part that a reference means, if it has been read."""
        if reference is None or reference > len(self.parts):
            return None
        return self.parts[reference - 1] if reference else self.handed


def duties_due(part: Part, frame: Frame, given: Duty | None) -> Sequence[tuple[Part, Duty]]:
    """The counts that can be checked once `part` follows the frame's parts. `given` replaces its mode."""
    mode, place = part.call.mode, len(frame.parts) + 1
    if mode.reference is None:
        due = [(part, given or Duty(mode))]
        for earlier in frame.parts:
            if earlier.call.mode.reference == place:
                due.append((earlier, Duty(settled(earlier.call.mode, part.steps), part)))
        return due
    model = frame.model(mode.reference)
    return [] if model is None else [(part, Duty(settled(mode, model.steps), model))]


def miscount(context: Context, part: Part, duty: Duty, open_part: Part | None = None) -> str:
    """Why a part breaks its duty. `open_part` has not ended, and has the least count that it can come to."""

    def has(part: Part, count: str) -> str:
        line, column = context.locate(part.start)
        count = f"at least {count}" if part is open_part else count
        return f"{part.call.nonterminal} at {line}:{column} has {count}"

    wanted = f"{demand(duty.mode)} {duty.mode.limit}"
    source = f", as {has(duty.model, str(duty.model.steps))}" if duty.model else ""
    return f"{has(part, counted(part.steps, 'reduction'))} but needs {wanted}{source}"
