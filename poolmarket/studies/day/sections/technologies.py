"""Each technology's colour, and its place in a stack."""

import re
from collections.abc import Mapping
from zlib import crc32

from poolmarket.cases.case import KINDS
from poolmarket.output.page import style

# From the bottom of a stack to its top. The first pattern that a name matches counts.
_CUSTOMARY = (
    (r"nuclear", "#882255"),
    (r"geothermal", "#AA4499"),
    (r"lignite|brown coal", "#8C6D46"),
    (r"coal", "#5B5F66"),
    (r"bio|waste", "#117733"),
    (r"\bcc(gt)?\b|combined", style.ORANGE),
    (r"^(?!.*\b(oil|diesel|ct|gt|ocgt|peak\w*)\b).*\b(gas|ng)\b", "#F5C26B"),
    (r"^(?!.*\b(oil|diesel)\b).*\b(ct|gt|ocgt|peak\w*)\b", "#CC3311"),
    (r"\b(oil|diesel)\b.*\b(st|steam)\b", "#C2A58A"),
    (r"\b(oil|diesel)\b", "#5A3210"),
    (r"offshore", "#2F8FC4"),
    (r"wind", style.SKY),
    (r"rtpv|rooftop", "#B8AC1E"),
    (r"\bcsp\b", "#FFB59E"),
    (r"solar|\bpv\b", style.YELLOW),
    (r"pump|storage", style.PURPLE),
    (r"batter", "#7B5CC4"),
    (r"\bror\b|river", "#44AA99"),
    (r"hydro\b", style.BLUE),
)
MOST_DRAWN = 16  # more than the eye tells apart
_SPARE = (
    "#332288",
    "#88CCAA",
    "#999933",
    "#EE6677",
    "#225555",
    "#BBAADD",
    "#99DD55",
    "#AA3377",
    "#A9B4C0",
    "#664400",
    "#00CCCC",
    "#FFCCDD",
)


def colours(kinds: Mapping[str, str]) -> dict[str, str]:
    """Each technology's colour, in stacking order, given each technology's kind.

    A colour follows from the name, so it is the same in every case, unless two names
    would share it. Pass the technologies of all the runs that one figure shows.
    """
    found = {name: style.kind_colour(name) for name in kinds if name in KINDS}
    names = sorted(kinds.keys() - found.keys())
    for name in names:
        if (place := _customary_place(name)) < len(_CUSTOMARY):
            _, colour = _CUSTOMARY[place]
            if colour not in found.values():
                found[name] = colour
    for name in names:
        if name not in found:
            start = crc32(name.encode()) % len(_SPARE)
            spare = _SPARE[start:] + _SPARE[:start]
            found[name] = next((c for c in spare if c not in found.values()), spare[0])
    stacked = sorted(kinds, key=lambda name: (KINDS.index(kinds[name]), _customary_place(name)))
    return {name: found[name] for name in stacked}


def _customary_place(name: str) -> int:
    """Past the end for a name that says nothing known."""
    words = re.sub(r"[\W_]+", " ", name.lower())
    matches = (at for at, (pattern, _) in enumerate(_CUSTOMARY) if re.search(pattern, words))
    return next(matches, len(_CUSTOMARY))
