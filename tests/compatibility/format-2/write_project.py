"""Wrote project.tar.xz: format 1's synthetic project, with coded peaks and a source that holds its layout.

Once released, it is never rewritten.
"""

import os
import runpy
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
FIRST = runpy.run_path(str(HERE.with_name("format-1") / "write_project.py"))
PEAKS = "peak_dt,peak_va,peak_cd\n" + "".join(
    f"{1981 + at}-03-14,{300 + at * 37 % 250},{'4683'[at] if at < 4 else ''}\n" for at in range(20)
)


def oued(*arguments):
    subprocess.run([Path(sys.executable).with_name("oued"), *arguments])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("oued.toml").write_text(FIRST["SETTINGS"], encoding="utf-8")
        Path("decisions.csv").write_text(FIRST["DECISIONS"])
        Path("coded.csv").write_text(PEAKS)
        FIRST["write_sources"](Path(), is_later=False)
        oued("ingest", "coded.csv", "--variable", "peak_flow", "--unit", "m3/s")
        oued("refresh")
        FIRST["write_sources"](Path(), is_later=True)
        oued("refresh")
        with tarfile.open(HERE / "project.tar.xz", "x:xz") as packed:
            for path in sorted(Path().glob("[!.]*")):
                packed.add(path, filter=FIRST["anonymous"])
