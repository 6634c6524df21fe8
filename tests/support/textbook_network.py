"""The textbook model's DC network, by voltage angles: a full set of them for each outage too."""

import math
from collections import namedtuple

import numpy as np
from textbook_fleet import at, periods

# No flow in a small case comes near this. Without a bound, a rounding error in the prices at the
# ends of an unlimited line would earn an infinite rent.
UNLIMITED_MW = 5000

# On one flow, in the intact network if `outage` is None. It is hard if `price` is None.
Limit = namedtuple("Limit", "name outage low high price")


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


def without(case, outage):
    return case | {"line": [line for line in case["line"] if line["name"] != outage]}


def outages(case):
    """The listed lines whose ends other lines still join."""
    lines, listed = case.get("line", []), case.get("security", {}).get("outages", [])
    lost = [line for line in lines if listed == "all" or line["name"] in listed]
    return [
        x["name"] for x in lost if x["to_bus"] in island(without(case, x["name"]), x["from_bus"])
    ]


def island(case, bus):
    reached, lines = {bus}, case.get("line", [])
    for _ in lines:
        for line in lines:
            ends = {line["from_bus"], line["to_bus"]}
            if ends & reached:
                reached |= ends
    return reached


def changed_by(case, outage):
    """The lines that take over some of what the lost one carried."""
    lost = next(line for line in case["line"] if line["name"] == outage)
    moved = transfer(case, lost["from_bus"], lost["to_bus"], outage)
    return {name for name, mw in moved.items() if abs(mw) > 1e-9}


def limits(case, t):
    default = case.get("security", {}).get("overload_price")

    def both_ways(line, outage, mw):
        return Limit(line["name"], outage, -mw, mw, line.get("overload_price", default))

    normal = {each["name"]: at(each.get("limit_mw", math.inf), t) for each in branches(case)}
    found = [both_ways(line, None, normal[line["name"]]) for line in case.get("line", [])]
    for link in case.get("link", []):
        back = at(link.get("back_mw", normal[link["name"]]), t)  # of a border between zones
        found.append(Limit(link["name"], None, -back, normal[link["name"]], None))
    for each in case.get("interface", []):
        low, high = at(each.get("min_mw", -math.inf), t), at(each.get("max_mw", math.inf), t)
        found.append(Limit(each["name"], None, low, high, each.get("overload_price", default)))
    for outage in outages(case):
        changed = changed_by(case, outage)
        for line in without(case, outage)["line"]:
            emergency = at(line.get("emergency_mw", normal[line["name"]]), t)
            if line["name"] in changed or emergency != normal[line["name"]]:
                found.append(both_ways(line, outage, emergency))
    return found


def interface_flows(case, flows):
    return {
        each["name"]: sum(weight * flows[name] for name, weight in each["lines"].items())
        for each in case.get("interface", [])
    }


def add_network(model):
    case = model.case
    for t in model.periods:
        intact = add_line_flows(model, case.get("line", []))
        for link in case.get("link", []):
            intact[link["name"]] = model.variable(-UNLIMITED_MW, UNLIMITED_MW)
        for branch in branches(case):
            model.rows[branch["from_bus"], t].append(-intact[branch["name"]])
            model.rows[branch["to_bus"], t].append(intact[branch["name"]])
        flows = {outage: add_outage(model, outage, intact) for outage in outages(case)}
        flows[None] = intact | interface_flows(case, intact)
        for limit in limits(case, t):
            add_limit(model, limit, flows[limit.outage][limit.name])


def add_line_flows(model, lines):
    references = {min(island(model.case, node)) for node in model.nodes}
    angle = {node: 0 if node in references else model.variable(None, None) for node in model.nodes}
    flows = {line["name"]: model.variable(-UNLIMITED_MW, UNLIMITED_MW) for line in lines}
    for line in lines:
        model.require(flows[line["name"]] == line_flow(line, angle))
    return flows


def add_outage(model, outage, intact):
    """The other lines' flows, which take as much from each node as all the lines did."""
    lines, left = model.case["line"], without(model.case, outage)["line"]
    after = add_line_flows(model, left)
    for node in model.nodes:
        model.require(leaving(node, left, after) == leaving(node, lines, intact))
    return after


def leaving(node, lines, flows):
    sent = sum(flows[line["name"]] for line in lines if line["from_bus"] == node)
    return sent - sum(flows[line["name"]] for line in lines if line["to_bus"] == node)


def add_limit(model, limit, flow):
    overload = 0
    if limit.price is not None:
        overload = model.variable(0, None)
        model.costs.append(model.h * limit.price * overload)
    if limit.high < math.inf:
        model.require(flow - overload <= limit.high)
    if limit.low > -math.inf:
        model.require(flow + overload >= limit.low)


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


def transfer(case, source, sink, outage=None):
    """What one more MW between two buses of an island adds to each line's flow."""
    case = without(case, outage)
    nothing = dict.fromkeys(nodes(case), 0)
    idle = {link["name"]: 0 for link in case.get("link", [])}
    before = power_flow(case, nothing, idle)
    after = power_flow(case, nothing | {source: 1, sink: -1}, idle)
    return {name: after[name] - before[name] for name in after}


def limited_flows(case, output, t):
    """Each limit, with the flow that a result's intact flows put on it."""
    intact = {each["name"]: output["flows"][each["name"]][t] for each in branches(case)}
    injection = {node: leaving(node, branches(case), intact) for node in nodes(case)}
    flows = {x: power_flow(without(case, x), injection, intact) for x in outages(case)}
    flows[None] = intact | interface_flows(case, intact)
    return [(limit, flows[limit.outage][limit.name]) for limit in limits(case, t)]


def overload_mw(limit, flow_mw):
    return max(0, flow_mw - limit.high, limit.low - flow_mw)


def overload_cost(case, output):
    flows = [each for t in periods(case) for each in limited_flows(case, output, t)]
    hourly = sum((limit.price or 0) * overload_mw(limit, mw) for limit, mw in flows)
    return hourly * case["market"].get("period_minutes", 60) / 60
