"""Runs the suites named on the command line, or all of them."""

import importlib
import pkgutil
import sys

from bench import suites
from bench.harness import describe_machine


def main() -> None:
    known = sorted(module.name for module in pkgutil.iter_modules(suites.__path__))
    wanted = sys.argv[1:] or known
    if unknown := set(wanted) - set(known):
        sys.exit(f"unknown suite: {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    print(describe_machine())
    for name in wanted:
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"bench.suites.{name}").run()


main()
