"""Wrote project.tar.xz: a small synthetic project after two runs. Once released, it is never rewritten."""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

SETTINGS = """\
sources = [
    { path = "rain.csv", station = "hill" },
    { path = "tips.csv", station = "town", tip = 0.2 },
    { path = "flow.rdb" },
    { path = "peaks.spc", station = "gorge", unit = "m3/s" },
    { path = "clean.csv", station = "plain" },
    { path = "stations.csv" },
    { path = "absent.csv" },
]
stations.hill = { name = "Djebel l'Aïn", latitude = 35.5, longitude = 6.2, elevation_m = 1040 }
frequency = { return_periods = [10, 100], draws = 200, tested = [] }
ensemble = { runs = 2, years = 2 }
series = { rain_durations_min = [60, 1440] }
"""
DECISIONS = "station_id,variable,from,decision,new_value,reason\nhill,rain,2003-05-05,correct,12.5,misread\n"
DAYS = np.arange("2001-01-01", "2013-01-01", dtype="datetime64[D]")


def write_sources(folder, is_later):
    rng = np.random.default_rng(1)
    depths = (rng.gamma(0.8, 9, len(DAYS)) * (rng.random(len(DAYS)) < 0.25)).round(1).astype(object)
    depths[100], depths[200] = "torn", -4
    if is_later:
        depths[300], depths[400] = 140, -2
    lines = [f"{day},{depth}" for day, depth in zip(DAYS, depths, strict=True)]
    tips = np.datetime64("2012-01-01T00:00:00") + np.unique(rng.integers(0, 3_000_000, 300))
    flows = [
        f"USGS\t01234567\t{day}\t{flow:.1f}\t{'A:e' if flow > 150 else 'A'}"
        for day, flow in zip(DAYS[:400], rng.lognormal(4, 0.5, 400), strict=True)
    ]
    peaks = [f"Q {year} {peak:.0f}" for year, peak in enumerate(rng.lognormal(5, 0.5, 25), 1981)]
    files = {
        "rain.csv": ["date,rain (mm)", *lines[: None if is_later else -400]],
        "tips.csv": ["time", *tips.astype(str)],
        "clean.csv": ["date,rain (mm)", *lines[500:900]],
        "flow.rdb": [
            "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd",
            "5s\t15s\t20d\t14n\t10s",
            *flows,
        ],
        "stations.csv": ["station,latitude,longitude,area_km2", "gorge,35.1,6.4,310"],
        "peaks.spc": ["THRESHOLD 1900 1980 600 1e10", "Q 1927 750", *peaks],
    }
    for name, content in files.items():
        (folder / name).write_text("\n".join([*content, ""]))


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    archive = Path(__file__).resolve().with_name("project.tar.xz")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("oued.toml").write_text(SETTINGS, encoding="utf-8")
        Path("decisions.csv").write_text(DECISIONS)
        for is_later in (False, True):
            write_sources(Path(), is_later)
            subprocess.run([Path(sys.executable).with_name("oued"), "refresh"])
        with tarfile.open(archive, "x:xz") as packed:
            for path in sorted(Path().glob("[!.]*")):
                packed.add(path, filter=anonymous)
