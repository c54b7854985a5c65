"""Put the parts of a fault's trace in order along it, however they were listed and drawn."""

from collections.abc import Sequence

import numpy as np

from dhazard.arrays import Floats, Integers

_TOUCHING = 0.1
"""A part touches a tip if the gap is under this much of its own length."""
_STICKING_OUT = 0.02
"""A part beside the trunk extends it if it passes a tip by more than this much of its own length."""
_SHARPEST_BEND = -0.5
"""The cosine of 120 degrees. A part that turns back more sharply from a tip is a branch."""
_DIGITS = 8
"""Of the Earth's radius: lengths within 6 cm count as equal, so that rounding decides nothing."""


def chain_order(parts: Sequence[Floats]) -> tuple[Integers, Floats]:
    """The order along the fault of all pieces of `parts`; and each part's sense, -1 if it runs against that order or 1.

    A part is (piece, 2, 3) unit vectors. The trunk starts as the longest part and takes in the others, nearest first.
    One that reaches beyond a tip extends the trunk there, across any gap or overlap. Any other is a branch: each of
    its pieces goes where it lies beside the trunk.
    """
    sizes = [len(part) for part in parts]
    if len(parts) == 1:
        return np.arange(sizes[0]), np.ones(1)
    # Ties are settled by position, so the result does not depend on the order or the direction of the parts.
    senses = np.array([1 if part[0, 0].tolist() <= part[-1, 1].tolist() else -1 for part in parts])
    lengths, tips = [_lengths(part).sum() for part in parts], np.array([part[[0, -1], [0, 1]] for part in parts])
    waiting = sorted(range(len(parts)), key=lambda at: (-round(lengths[at], _DIGITS), sorted(tips[at].tolist())))

    def drawn(index: int) -> Floats:
        return parts[index] if senses[index] > 0 else parts[index][::-1, ::-1]

    trunk, branches, gaps = [waiting.pop(0)], [], np.full(len(parts), np.inf)
    latest = trunk[0]
    while waiting:
        gaps = np.minimum(gaps, _beside(parts[latest], tips.reshape(-1, 3))[1].reshape(-1, 2).min(axis=1))
        latest = waiting.pop(int(gaps[waiting].round(_DIGITS).argmin()))
        tip, sense = _joint(np.concatenate([drawn(index) for index in trunk]), drawn(latest))
        senses[latest] *= sense
        if tip:
            trunk.insert(len(trunk) if tip > 0 else 0, latest)
        else:
            branches.append(latest)

    line, numbers = np.concatenate([drawn(index) for index in trunk]), np.split(np.arange(sum(sizes)), np.cumsum(sizes))
    positions: list[Floats] = [np.cumsum(_lengths(line)) - _lengths(line) / 2]
    positions += [_beside(line, drawn(index).mean(axis=1))[0] for index in branches]
    pieces = np.concatenate([numbers[index][:: senses[index]] for index in trunk + branches])
    return pieces[np.argsort(np.concatenate(positions), kind="stable")], senses.astype(float)


def _joint(trunk: Floats, part: Floats) -> tuple[int, int]:
    """Where a part goes: -1 before the trunk, 1 after it or 0 beside it. And -1 if it must be turned round, or 1."""
    for tip, (inner, outer) in ((1, trunk[-1]), (-1, trunk[0, ::-1])):
        for sense, (start, onward) in ((tip, part[0]), (-tip, part[-1, ::-1])):
            bend = (outer - inner) @ (onward - start) / np.linalg.norm(outer - inner) / np.linalg.norm(onward - start)
            if np.linalg.norm(start - outer) < _TOUCHING * _lengths(part).sum() and bend > _SHARPEST_BEND:
                return tip, sense
    ends, chord = part[[0, -1], [0, 1]], trunk[-1, 1] - trunk[0, 0]
    position, distance, _ = _beside(trunk, ends)
    for tip, outer, from_tip in ((1, trunk[-1, 1], _lengths(trunk).sum() - position), (-1, trunk[0, 0], position)):
        is_off_tip = from_tip <= distance / 2
        sticks_out = tip * (ends - outer) @ chord > _STICKING_OUT * np.linalg.norm(chord) * _lengths(part).sum()
        if is_off_tip.all() or (is_off_tip & sticks_out).any():
            outward = distance * is_off_tip - from_tip
            return tip, tip if outward[1] >= outward[0] else -tip
    directions = _beside(trunk, part.mean(axis=1))[2]
    return 0, 1 if (directions * (part[:, 1] - part[:, 0])).sum() >= 0 else -1


def _beside(line: Floats, points: Floats) -> tuple[Floats, Floats, Floats]:
    """For each point, at the nearest point of `line`: how far along that is, how far away, and the line's direction."""
    lengths = _lengths(line)
    directions, offsets = (line[:, 1] - line[:, 0]) / lengths[:, None], points[:, None] - line[:, 0]
    along = (offsets * directions).sum(axis=2).clip(0, lengths)
    distances = np.linalg.norm(offsets - along[..., None] * directions, axis=2)
    point, piece = np.arange(len(points)), distances.argmin(axis=1)
    return (np.cumsum(lengths) - lengths)[piece] + along[point, piece], distances[point, piece], directions[piece]


def _lengths(pieces: Floats) -> Floats:
    return np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1)
