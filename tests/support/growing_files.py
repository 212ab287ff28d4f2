"""Plain tables that grow, drawn at random: most pieces are ordinary, and some would change a verdict."""

from datetime import datetime, timedelta

ODDITIES = (
    "gap",
    "silence",
    "repeat",
    "back",
    "off",
    "step",
    "code",
    "nines",
    "empty",
    "word",
    "rising",
    "wet",
)


def growing_file(rng):
    """A source's options, and the pieces of its file's text."""
    kind = rng.choice(["days", "days", "steps", "tips", "counts", "depths"])
    is_tips = kind in ("tips", "counts", "depths")
    step_s = {"days": 86_400, "steps": rng.choice([60, 300, 3600])}.get(kind)
    form = "%Y-%m-%d" if kind == "days" and rng.random() < 0.8 else rng.choice(["%F %H:%M", "%FT%T", "%F %T"])
    separator, newline = rng.choice(",,\t"), rng.choice(["\n", "\n", "\r\n"])
    name, options = _column(rng, kind)
    for option, values in {
        "station": ["007"],
        "stamp": ["end"],
        "timezone": ["UTC", "+01:00", "Europe/Paris"],
        "missing": [["0"], ["7"]],
        "step": ["5min", "hour"] if is_tips else ["day", "hour"],
        "wet_only": [True, False],
        "gaps": [["2000-01-01/2000-02-01"], ["2001-03-22/2001-03-22"], ["2001-03-24/2003-01-01"]],
        "longest_dry_days": [1],
    }.items():
        if rng.random() < 0.1:
            options[option] = rng.choice(values)
    header = separator.join(filter(None, [rng.choice(["date", "time", '"Date"', "end (UTC)", "ts"]), name]))
    # Rain at random is far too heavy for a step of minutes.
    options["insist"] = kind != "days" or rng.random() < 0.5
    pieces, stamp = [], datetime(2001, 3, 20)
    for count in (rng.randint(301, 340), *(rng.choice([1, 2, 60, 700]) for _ in range(3))):
        oddity = rng.choice(ODDITIES) if rng.random() < (0.4 if pieces else 0.2) else None
        lines, odd_at = [] if pieces else [header], rng.choice([0, count // 2])
        for at in range(count):
            seconds = step_s or rng.choice([0, 7, 45, 130, 900, 4000])
            value = _value(rng, kind)
            if at == odd_at:
                jumps = {"gap": 5 * seconds, "silence": 86_400 * rng.choice([200, 2000]), "repeat": 0}
                seconds = (jumps | {"back": -3 * seconds, "off": seconds + 90}).get(oddity, seconds)
                value = {"code": "-999", "empty": rng.choice(["", "NA", "NaN"]), "word": "1O"}.get(
                    oddity, value
                )
            if oddity == "step":
                seconds = 3 * step_s if step_s else 300 - (stamp.minute * 60 + stamp.second) % 300
            value = {"nines": "999", "rising": str(at + 1), "wet": rng.choice(["1", "0.3"])}.get(
                oddity, value
            )
            stamp += timedelta(seconds=seconds)
            lines.append(stamp.strftime(form) + (separator + value if name else ""))
        pieces.append("".join(line + newline for line in lines).encode())
    return options, pieces


def _column(rng, kind):
    if kind in ("tips", "counts", "depths"):
        names = {"tips": [""], "counts": ["tips", "value", "rain (mm)"], "depths": ["rain (mm)", "value"]}
        return rng.choice(names[kind]), {"tip": 0.2}
    name = rng.choice(["rain (mm)", "flow (m3/s)", "tmax (°C)", "max flow (l/s)", "rain (mm/h)", "value"])
    return name, {"variable": "rain", "unit": "mm"} if name == "value" else {}


def _value(rng, kind):
    if kind == "counts":
        return rng.choice("1123")
    if kind == "depths":
        return rng.choice(["0.2", "0.2", "0.4", "1.0"])
    return rng.choice(["0", "0.0", "7", "1e-05", f"{rng.uniform(0, 30):.3f}"])
