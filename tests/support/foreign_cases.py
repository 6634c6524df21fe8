"""Small cases in other tools' formats, and seeded damage to them."""

import copy
import json
import re

import poolmarket as pm

ODD = [None, "x", "", -1, 0, 2.5, 1e30, 10**400, float("nan"), float("inf"), True]
ODD += [[], {}, [1], [[1]], [[1, 2], [1, 3]], [None, None], {"a": 1}, {"a": {}}, "\x1b[2J\n"]
ODD += [{"data_type": "time_series"}, {"data_type": "time_series", "values": [[], "x"]}]


def saved(folder, data):
    (folder / "day.txt").write_text(json.dumps(data))
    return folder / "day.txt"


def damaged(data, rng):
    """A copy with one value dropped, renamed or replaced."""
    data, places = copy.deepcopy(data), []

    def visit(holder):
        for key in list(holder) if isinstance(holder, dict) else range(min(len(holder), 2)):
            places.append((holder, key))
            if isinstance(holder[key], dict | list):
                visit(holder[key])

    visit(data)
    (holder, key), how = rng.choice(places), rng.random()
    value = holder.pop(key) if how < 0.25 else None
    if how < 0.1 and isinstance(holder, dict):
        holder[rng.choice(["", "x\n", "period"])] = value
    elif how >= 0.25:
        holder[key] = rng.choice(ODD)
    return data


def refusal(path, **options):
    """The one-line error for a case, or None if it loads."""
    try:
        pm.load(path, **options)
    except pm.CaseError as error:
        message = str(error)
    else:
        return None
    assert message.startswith(f"{path}: ")
    assert message.isprintable()
    return message


def refusals_of_damage(folder, data, rng, times):
    count = 0
    for _ in range(times):
        path = saved(folder, damaged(data, rng))
        count += refusal(path, ignore_unsupported=rng.random() < 0.7) is not None
    return count


def survives_conversion(cli, path, *options):
    """Whether `new --from` writes the case that the file gives directly."""
    assert cli("new", "ours", "--from", path, *options).status == 0
    direct, ours = cli("run", path, "--json", *options).json, cli("run", "ours.toml", "--json").json
    return all(ours[key] == direct[key] for key in ("offer_cost", "prices", "schedule", "flows"))


def our_keys(text):
    """The words in a text that could only be keys of a case of ours."""
    ours = r"\b(?:[a-z_]+_(?:mwh?|hours?|cost|bus|efficiency|minutes|degrees)|blocks|islands)\b"
    return set(re.findall(ours, text))


def our_keys_in_refusals(folder, data):
    """Each number in turn is made wrong. Gives our keys that the errors name and the file lacks."""
    data, messages = json.loads(json.dumps(data)), []

    def visit(holder):
        for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
            right = holder[key]
            if isinstance(right, dict | list):
                visit(right)
            elif type(right) in (int, float):
                for holder[key] in (-1, 0, 2000):
                    messages.append(refusal(saved(folder, data), ignore_unsupported=True))
                holder[key] = right

    visit(data)
    assert any(messages)
    return our_keys(" ".join(filter(None, messages))) - our_keys(json.dumps(data))
