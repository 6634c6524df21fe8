"""The textbook model's DC network, by voltage angles."""

import math

import numpy as np
from textbook_fleet import at

# No flow in a small case comes near this. Without a bound, a rounding error in the prices at the
# ends of an unlimited line would earn an infinite rent.
UNLIMITED_MW = 5000


def branches(case):
    return case.get("line", []) + case.get("link", [])


def nodes(case):
    """The places that balance. Without lines and links all buses are one."""
    ends = {branch[end] for branch in branches(case) for end in ("from_bus", "to_bus")}
    return sorted(ends) or ["system"]


def node_of(case, participant):
    return participant.get("bus", "system") if branches(case) else "system"


def line_flow(line, angle):
    shift = math.radians(line.get("phase_shift_degrees", 0))
    return 100 / line["reactance"] * (angle[line["from_bus"]] - angle[line["to_bus"]] - shift)


def add_network(model):
    """No angle is fixed as a reference, so islands need no special care."""
    for t in model.periods:
        angle = {node: model.variable(None, None) for node in model.nodes}
        for branch in branches(model.case):
            limit = at(branch.get("limit_mw", UNLIMITED_MW), t)
            flow = model.variable(-limit, limit)
            if "reactance" in branch:
                model.require(flow == line_flow(branch, angle))
            model.rows[branch["from_bus"], t].append(-flow)
            model.rows[branch["to_bus"], t].append(flow)


def incidence(case, some_branches):
    """A row for each node, +1 where a branch leaves it and -1 where one arrives."""
    signs = [
        [(each["from_bus"] == node) - (each["to_bus"] == node) for each in some_branches]
        for node in nodes(case)
    ]
    return np.array(signs, dtype=float)


def susceptance_matrix(case):
    lines = case.get("line", [])
    signs = incidence(case, lines)
    return signs * [100 / line["reactance"] for line in lines] @ signs.T


def is_well_conditioned(case):
    """False if negative reactances nearly cancel, leaving flows huge or undetermined."""
    rank = np.linalg.matrix_rank(incidence(case, case["line"])) if case["line"] else 0
    return np.linalg.matrix_rank(susceptance_matrix(case), tol=60) == rank


def power_flow(case, injection, link_flows):
    """Each line's flow in one period, given the MW put in at each node and sent over each link."""
    lines, links = case.get("line", []), case.get("link", [])
    flat = dict.fromkeys(nodes(case), 0)
    known = [line_flow(line, flat) for line in lines] + [link_flows[each["name"]] for each in links]
    rest = [injection[node] for node in nodes(case)] - incidence(case, lines + links) @ known
    angles = np.linalg.lstsq(susceptance_matrix(case), rest, rcond=1e-10)[0]
    angle = dict(zip(nodes(case), angles, strict=True))
    return {line["name"]: line_flow(line, angle) for line in lines}
