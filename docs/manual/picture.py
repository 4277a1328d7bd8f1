"""Draws the README's picture: the top of a design report, without its long table of verdicts."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cranedyn
from cranedyn.report.design import write_design_report

if __name__ == "__main__":
    browser = shutil.which("chromium") or sys.exit("The README's picture needs chromium on the PATH.")
    values = {"design.project": "Hall 3", "design.revision": "A"}
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        write_design_report(cranedyn.design_study(cranedyn.load("models/bridge_crane_10t.toml", values)), page)
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace("</style>", ".verdicts { display: none }</style>"), encoding="utf-8")
        flags = ["--headless", "--disable-background-networking", "--hide-scrollbars", f"--user-data-dir={folder}"]
        flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        shot = ["--screenshot=docs/design_report.png", "--window-size=900,944", page.as_uri()]
        subprocess.run([browser, *flags, *shot], check=True, capture_output=True)
