"""Fuzz the front ends and readers with atheris: python -m tests.fuzz [TARGET ...]"""

import argparse
import os
import subprocess
import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["rpnc"], enable_loader_override=False):
    import pkgutil

    import rpnc

    for module in pkgutil.walk_packages(rpnc.__path__, "rpnc."):
        if not module.name.endswith("__main__"):
            __import__(module.name)
    from rpnc.tables import BUILT_IN, load_table
    from tests.fuzz.targets import TARGETS, attempt


def fuzz(target, seconds, folder):
    """Goes on after a bug, and keeps the smallest input for each place that raised."""
    (corpus := folder / "corpus" / target).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(TARGETS[target][1]()):
        (corpus / f"seed{number}").write_bytes(seed)

    def one_input(data):
        try:
            attempt(target, data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [frame for frame in frames if f"{os.sep}rpnc{os.sep}" in frame.filename][-1]
            kept = folder / f"bug-{target}-{type(error).__name__}-{ours.name}"
            if not kept.exists() or len(data) < kept.stat().st_size:
                kept.write_bytes(data)

    flags = [
        f"-max_total_time={seconds}",
        "-timeout=60",
        f"-artifact_prefix={folder}/bug-{target}-",
    ]
    if target in BUILT_IN:
        words = [name for word in load_table(target).words for name in word.spellings]
        entries = "".join(
            '"\\x' + f" {word} ".encode().hex(" ").replace(" ", "\\x") + '"\n' for word in words
        )
        (folder / f"{target}.dict").write_text(entries)
        flags.append(f"-dict={folder}/{target}.dict")
    atheris.Setup([sys.argv[0], str(corpus), *flags], one_input)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=600, help="for each target")
    parser.add_argument("--folder", type=Path, default=Path("build/fuzz"))
    parser.add_argument("--in-process", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.in_process:  # libFuzzer ends the process that it runs in
        fuzz(options.targets[0], options.seconds, options.folder)
    for target in options.targets or TARGETS:
        flags = [f"--seconds={options.seconds}", f"--folder={options.folder}", "--in-process"]
        subprocess.run([sys.executable, "-m", "tests.fuzz", target, *flags], check=False)
    bugs = sorted(options.folder.glob("bug-*"))
    print(*bugs or ["No bugs."], sep="\n")
    return bool(bugs)


sys.exit(main())
