"""Sets Mien up if need be, then runs every check. Any arguments go to pytest."""

import subprocess
import sys

from environment import ROOT, has_display, prepare, program

if __name__ == "__main__":
    prepare(for_checks=True)
    display = [] if has_display() else ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24"]
    checks = {
        "ruff check": [program("ruff"), "check"],
        "ruff format": [program("ruff"), "format", "--check"],
        "mypy": [program("mypy"), "--strict"],
        "import-linter": [program("lint-imports")],
        "pytest": [*display, program("pytest"), *sys.argv[1:]],
    }
    failed = [name for name, command in checks.items() if subprocess.call(command, cwd=ROOT)]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
